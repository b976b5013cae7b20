"""`verify`: a certificate against what it embeds.

The PDF is not trusted: no path in it is followed, and no template is run.
"""

import posixpath
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from metrocal import limits
from metrocal.certificate import proof
from metrocal.certificate.pages import overlays, read_pages
from metrocal.certificate.signing import Signatures, check_signatures, read_roots
from metrocal.errors import InputError, located, quoted
from metrocal.files.attachments import RECORD, Unpacker, attachments, opened
from metrocal.files.sources import Sources
from metrocal.issuing.comparison import record_differences
from metrocal.issuing.rendering import sha256
from metrocal.procedures.recording import run_job
from metrocal.record import Record
from metrocal.storage import StrPath, parse_json, read_bytes, write_files
from metrocal.units.printing import Report, Reported
from metrocal.version import __version__

_MOST_DIFFERENCES = 25  # of each kind
_UNSAFE_NAME = re.compile(r'[<>:"|?*\\\x00-\x1f]|[. ]$|^$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.I)


@dataclass(frozen=True, repr=False)
class Verification(Reported):
    """`trusted` is true only where every signer chains to one of the roots that were named."""

    number: str | None
    differences: tuple[str, ...]
    signers: tuple[str, ...]
    trusted: bool
    extracted: tuple[Path, ...] = ()

    @property
    def agrees(self) -> bool:
        return not self.differences

    def __bool__(self) -> bool:
        return self.agrees

    def _report(self) -> Report:
        name = f"Certificate {self.number}" if self.number else "The certificate"
        if self.differences:
            return Report(
                [
                    f"{name} does NOT agree with what it embeds:",
                    *(f"  {difference}" for difference in self.differences),
                ]
            )
        origin = "It is not signed: this proves that it is consistent, not who issued it."
        if self.signers:
            trust = (
                "chains to a root that you named; revocation was not checked"
                if self.trusted
                else "was not checked: name the roots that you trust with --trust"
            )
            origin = (
                f"It is signed by {'; '.join(self.signers)}, and unchanged since. "
                f"The signer's identity {trust}."
            )
        return Report([f"{name} agrees: its inputs give its record, and its pages show that record.", origin])


def _read_proof(files: dict[str, bytes]) -> proof.Proof:
    if proof.NAME not in files:
        raise InputError(f"{proof.NAME} is missing from its attachments.")
    try:
        return proof.Proof.model_validate(parse_json(files[proof.NAME]))
    except ValidationError:
        raise InputError(f"{proof.NAME} is damaged, or is from a later metrocal.") from None


def _inputs(listed: proof.Proof, files: dict[str, bytes]) -> dict[str, bytes]:
    return {path: files[name] for path, name in listed.inputs.items() if name in files}


def _file_differences(listed: proof.Proof, files: dict[str, bytes], record: Record) -> Iterator[str]:
    hashes = [
        *listed.files.items(),
        *((listed.inputs.get(source.path, source.path), source.sha256) for source in record.inputs),
    ]
    for name, digest in dict.fromkeys(hashes):
        if name not in files or sha256(files[name]) != digest:
            yield f"The embedded file {quoted(name)} {'has been changed' if name in files else 'is missing'}."
    yield from (
        f"The embedded file {quoted(name)} was added after issue."
        for name in files
        if name not in listed.files and name != proof.NAME
    )


def _recomputed_differences(listed: proof.Proof, files: dict[str, bytes], record: Record) -> Iterator[str]:
    from metrocal.certificate import dcc

    try:
        again = run_job(Sources(listed.job, embedded=_inputs(listed, files)), for_certificate=True).record
    except InputError as error:
        yield f"The embedded inputs do not compute: {' '.join(str(error).split())}"
        return
    same_version = record.software.get("metrocal") == __version__
    found = list(
        islice(
            record_differences(parse_json(files[RECORD]), again.model_dump(mode="json"), same_version),
            _MOST_DIFFERENCES,
        )
    )
    yield from found
    if set(again.inputs) != set(record.inputs):
        yield "The embedded inputs are not those that the record lists."
    if same_version and not found and dcc.render_dcc(record) != files.get(dcc.NAME):
        yield f"The embedded file {quoted(dcc.NAME)} is not the DCC of this record."


def _extract(inputs: dict[str, bytes], folder: Path) -> tuple[Path, ...]:
    """The job goes as many folders deep as its paths climb, so that they all end inside `folder`."""
    depth = max((len(re.findall(r"(?:^|(?<=/))\.\./", path)) for path in inputs), default=0)
    contents = {}
    for path, data in inputs.items():
        parts = posixpath.normpath("job/" * depth + path).split("/")
        target = folder.joinpath(*parts)
        if (
            depth > 20
            or path.startswith("/")
            or any(map(_UNSAFE_NAME.search, parts))
            or not target.resolve().is_relative_to(folder.resolve())
        ):
            raise InputError(
                f"the embedded path {quoted(path)} is not safe to write, so nothing was extracted. "
                "Save the attachments from a PDF reader."
            )
        contents[target] = data
    write_files(contents, overwrite=False)
    return tuple(contents)


def verify(
    certificate: StrPath, *, trust: Iterable[StrPath] | StrPath = (), extract: StrPath | None = None
) -> Verification:
    """Recompute a PDF certificate from its embedded inputs, and check its record, its pages and any signature.

    With `trust`, files of root certificates, it agrees only if signed under one. `extract` is a folder for
    the job's files.
    """
    data, roots = read_bytes(certificate, limits.UNPACKED_BYTES), list[Any]()
    for path in [trust] if isinstance(trust, str | Path) else trust:  # type: ignore[union-attr]
        with located(path):
            roots += read_roots(read_bytes(path, limits.IMAGE_BYTES))
    signed = any(mark in data for mark in (b"/ByteRange", b"/ETSI.CAdES.detached"))
    differences: list[str] = []
    number, inputs, ours = None, {}, False
    try:
        with opened(data) as pdf:
            ours = proof.NAME in pdf.attachments or RECORD in pdf.attachments
            files = attachments(pdf, unpacker := Unpacker())
            listed = _read_proof(files)
            signed, inputs, record = (
                signed or listed.signed,
                _inputs(listed, files),
                Record.from_json(files[RECORD]),
            )
            number = record.certificate.number
            differences += _file_differences(listed, files, record)
            differences += (
                f"Page {page} has an annotation, which could cover what is printed."
                for page in dict.fromkeys(overlays(pdf))
            )
            differences += islice(
                proof.page_differences(listed, read_pages(pdf, unpacker), record), _MOST_DIFFERENCES
            )
    except InputError as error:
        if not ours and not signed and RECORD.encode() not in data:
            raise InputError(f"{certificate}: {error}") from None
        differences.append(f"It is damaged: {error}")
    else:
        differences += _recomputed_differences(listed, files, record)
    signatures = check_signatures(data, roots) if signed else Signatures()
    differences += signatures.faults
    if roots and not signatures.trusted and not signatures.faults:
        differences.append(
            "The signer does not chain to a root that you named, or is no longer valid."
            if signed
            else "It is not signed, and roots to trust were named."
        )
    with located(certificate):
        extracted = () if extract is None else _extract(inputs, Path(extract))
    return Verification(
        number, tuple(dict.fromkeys(differences)), tuple(signatures.signers), signatures.trusted, extracted
    )
