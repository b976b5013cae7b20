"""`certify`: one job or many. Workers only render; this process signs and writes, in the order of the jobs."""

import gc
import multiprocessing
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from metrocal import limits
from metrocal.certificate.signing import Signer, Signing
from metrocal.errors import InputError, MetrocalError, one_of, quoted
from metrocal.issuing.calibration import Given, jobs_in
from metrocal.issuing.filing import file_certificate
from metrocal.issuing.rendering import FORMATS, Rendered, render
from metrocal.record import Record, Remark
from metrocal.storage import StrPath
from metrocal.units.measure import count

PASSWORD_VARIABLE = "METROCAL_SIGN_PASSWORD"
_AHEAD = 64  # jobs handed out but not yet filed, which bounds the memory of a batch
_WORTH_WORKERS = 6  # fewer jobs than this take less time than starting the workers


@dataclass(frozen=True)
class Issued:
    """What `certify` did with one job.

    Attributes:
        job: Its file.
        files: Those that were written.
        number: That of the certificate.
        verdict: "pass", "fail", "conditional-pass" or "conditional-fail"; None with no tolerance.
        warnings: Those of the record.
        error: In a batch, what stopped this job.

    Examples:
        >>> issued = mc.certify("examples/manovacuometer/job.toml", "records", formats="json")
        >>> issued.files[0].name
        'EX-0001-2026.json'
    """

    job: Path
    files: tuple[Path, ...] = ()
    number: str | None = None
    verdict: str | None = None
    warnings: tuple[Remark, ...] = ()
    error: Exception | None = None


def _signer(signing: Signing, formats: Sequence[str], stack: ExitStack) -> Signer | None:
    if not signing:
        return None
    if "pdf" not in formats:
        raise InputError("only a PDF is signed, and none is asked for. Add the pdf format.")
    if signing.password is None:
        signing = replace(signing, password=os.environ.get(PASSWORD_VARIABLE))
    return Signer(signing, stack)


def _start_worker() -> None:
    """It ends with the process that started it, even if that one is killed."""

    def follow() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    gc.set_threshold(*limits.LAZY_COLLECTION)
    threading.Thread(target=follow, daemon=True).start()


def _render_and_release(job: Given, formats: Sequence[str], signed: bool) -> Rendered:
    """Laid-out pages are full of cycles, which would pile up over a batch."""
    try:
        return render(job, formats, signed)
    finally:
        gc.collect()


def _rendered(
    jobs: Sequence[Given], task: Callable[[Given], Rendered], executor: Executor | None
) -> Iterator[Callable[[], Rendered]]:
    """For each job in order, a call that gives its bytes or raises its error."""
    if executor is None:
        yield from (partial(task, job) for job in jobs)
        return
    pending: deque[Future[Rendered]] = deque()
    try:
        for job in jobs:
            pending.append(executor.submit(task, replace(job, path=job.path.absolute())))
            if len(pending) >= _AHEAD:
                yield pending.popleft().result
        while pending:
            yield pending.popleft().result
    finally:
        for future in pending:
            future.cancel()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else min(os.cpu_count() or 1, 60)


def issue(
    jobs: Sequence[Given],
    out: StrPath,
    formats: Iterable[str] | str,
    *,
    overwrite: bool,
    signing: Signing,
    executor: Executor | None = None,
    workers: int | None = 1,
) -> Iterator[Issued]:
    """Issue each job, going on past those that fail.

    With no executor, `workers` processes render; None is one for each core.
    """
    kinds = list(dict.fromkeys([formats] if isinstance(formats, str) else formats))
    for kind in kinds or [""]:
        one_of("format", kind, FORMATS)
    numbers: dict[str, Path] = {}
    if workers is None:
        processes = cores() if len(jobs) >= _WORTH_WORKERS else 1
    else:
        processes = count(workers, "workers")
    with ExitStack() as stack:
        signer = _signer(signing, kinds, stack)
        if executor is None and min(processes, len(jobs)) > 1:
            executor = stack.enter_context(
                ProcessPoolExecutor(
                    min(processes, len(jobs)), multiprocessing.get_context("spawn"), _start_worker
                )
            )
        task = _render_and_release if len(jobs) > 1 and {"pdf", "html"} & set(kinds) else render
        results = _rendered(jobs, partial(task, formats=kinds, signed=signer is not None), executor)
        stack.callback(results.close)  # type: ignore[attr-defined]
        for job, result in zip((each.path for each in jobs), results, strict=True):
            try:
                rendered = result()
                record = Record.from_json(rendered.record)
                number = record.certificate.number or ""
                if number in numbers:
                    raise InputError(
                        f"{job}: {numbers[number]} has the number {quoted(number)} too. "
                        "Give each certificate its own."
                    )
                if signer:
                    rendered = replace(
                        rendered, files=rendered.files | {"pdf": signer.sign(rendered.files["pdf"])}
                    )
                files = file_certificate(rendered, number, Path(out), overwrite)
            except Exception as error:  # one job's fault, even metrocal's own, must not stop the others
                yield Issued(
                    job, error=error.with_traceback(None) if isinstance(error, MetrocalError) else error
                )
            else:
                numbers[number] = job
                yield Issued(
                    job,
                    files,
                    number,
                    record.conformity.verdict if record.conformity else None,
                    record.warnings,
                )


def certify(
    job: StrPath | Mapping[str, object] | Iterable[StrPath | Mapping[str, object]],
    out: StrPath = ".",
    *,
    tables: Mapping[str, object] | None = None,
    formats: Iterable[str] | str = ("pdf", "json"),
    overwrite: bool = False,
    sign: StrPath | None = None,
    password: str | None = None,
    executor: Executor | None = None,
    token: StrPath | None = None,
    key: str | None = None,
    timestamp: str | None = None,
    policy: str | None = None,
) -> Any:
    """Issue the certificate of a job, or of many.

    Args:
        job: A job as for `calibrate`; or a list or a folder of them.
        out: The folder for the files.
        tables: As for `calibrate`. They are embedded as ordinary files.
        formats: Any of "pdf", "html", "json", "dcc", "xlsx" and "label".
        overwrite: Whether to replace a certificate that exists.
        sign: A PKCS#12 file to sign with.
        password: Its password, or a token's PIN; otherwise that in METROCAL_SIGN_PASSWORD.
        executor: Any `concurrent.futures` executor, to spread a batch.
        token: A PKCS#11 library to sign with.
        key: The label of one of the token's certificates.
        timestamp: The address of an RFC 3161 authority.
        policy: The identifier of a signature policy.

    Returns:
        For one job, its `Issued`; a fault is raised. For a list or a folder, a list of them, in which a job
        that failed has its `error`.

    Examples:
        >>> mc.certify("examples/manovacuometer/job.toml", "issued").verdict
        'pass'
    """
    named = [job] if isinstance(job, str | os.PathLike | Mapping) else list(job)
    single = isinstance(job, Mapping) or (isinstance(job, str | os.PathLike) and not Path(job).is_dir())
    paths = jobs_in(each for each in named if not isinstance(each, Mapping))
    jobs = [Given.of(each, tables) for each in (*paths, *(each for each in named if isinstance(each, Mapping)))]
    signing = Signing(sign, password, token, key, timestamp, policy)
    results = list(issue(jobs, out, formats, overwrite=overwrite, signing=signing, executor=executor))
    if single and results[0].error:
        raise results[0].error
    return results[0] if single else results
