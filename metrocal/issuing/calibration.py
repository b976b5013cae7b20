"""`calibrate`: a job's record, with nothing written."""

import re
from collections.abc import Iterable
from pathlib import Path

from metrocal.bench.building import Options
from metrocal.certificate.language import language_tag
from metrocal.code_pages import decode
from metrocal.conformity.decision import RULES
from metrocal.errors import InputError, located, one_of
from metrocal.files.sources import Sources
from metrocal.issuing.running import Calibrated, run_job
from metrocal.limits import SETTINGS_BYTES
from metrocal.record import Record
from metrocal.storage import StrPath, read_bytes


def sources_of(job: StrPath) -> Sources:
    """A folder stands for its job.toml."""
    path = Path(job)
    return Sources.on_disk(path / "job.toml" if (path / "job.toml").is_file() else path)


def calibrated(job: StrPath, rule: str | None) -> Calibrated:
    if rule is not None:
        one_of("decision rule", rule, RULES)
    sources = sources_of(job)
    made = run_job(sources, Options(rule=rule))
    with located(sources.shown(sources.job)):
        language_tag(made.record.language)
    return made


def calibrate(job: StrPath, *, rule: str | None = None) -> Record:
    """Compute and judge a job. `rule` overrides its decision rule. The administrative tables may be absent."""
    return calibrated(job, rule).record


def jobs_in(given: Iterable[StrPath]) -> list[Path]:
    """The jobs named, and those anywhere under a folder. Shared files such as a laboratory's are not jobs."""

    def is_job(path: Path) -> bool:
        try:
            text = decode(read_bytes(path, SETTINGS_BYTES))
        except InputError:
            return True  # so that it is reported, not passed over
        return path.stem == "job" or bool(
            re.search(r"^\s*(procedure\s*=|\[(certificate|readings|\[sections\])\])", text, re.M)
        )

    jobs = []
    for path in map(Path, given):
        found = (
            sorted(p for p in path.rglob("*") if p.suffix.lower() == ".toml" and is_job(p))
            if path.is_dir()
            else [path]
        )
        if not found:
            raise InputError(f"{path}: this folder holds no job. Name a job file, or a folder with some.")
        jobs += found
    return list(dict.fromkeys(jobs))
