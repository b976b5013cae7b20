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
from metrocal.issuing.recomputation import catalogue_notes, recompute
from metrocal.issuing.rendering import sha256
from metrocal.record import Record
from metrocal.storage import StrPath, parse_json, read_bytes, write_files
from metrocal.units.printing import Report, Reported
from metrocal.version import __version__

_MOST_DIFFERENCES = 25  # of each kind
_UNSAFE_NAME = re.compile(r'[<>:"|?*\\\x00-\x1f]|[. ]$|^$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.I)


@dataclass(frozen=True, repr=False)
class Verification(Reported):
    """What `verify` found.

    `agrees` is true where nothing differs. `intact` is true as well where the file holds together, but comes
    from an earlier `version` of metrocal whose results this one corrects; `differences` then has each figure
    as it was and as it is now. `trusted` is true only where every signer chains to a root that was named.
    """

    number: str | None
    differences: tuple[str, ...]
    signers: tuple[str, ...]
    trusted: bool
    extracted: tuple[Path, ...] = ()
    intact: bool = False
    version: str | None = None
    notes: tuple[str, ...] = ()

    @property
    def agrees(self) -> bool:
        return not self.differences

    def __bool__(self) -> bool:
        return self.agrees

    def _listed(self) -> list[str]:
        lines = [f"  {difference}" for difference in self.differences[:_MOST_DIFFERENCES]]
        if (more := len(self.differences) - len(lines)) > 0:
            lines.append(f"  ... and {more} more.")
        return lines

    def _origin(self) -> str:
        if not self.signers:
            return "It is not signed: this proves that it is consistent, not who issued it."
        if self.trusted:
            identity = "chains to a root that you named; revocation was not checked"
        else:
            identity = "was not checked: name the roots that you trust with --trust"
        return (
            f"It is signed by {'; '.join(self.signers)}, and unchanged since. The signer's identity {identity}."
        )

    def _report(self) -> Report:
        name = f"Certificate {self.number}" if self.number else "The certificate"
        if self.agrees:
            finding = f"{name} agrees: its inputs give its record, and its pages show that record."
            return Report([finding, self._origin(), *self.notes])
        if not self.intact:
            return Report([f"{name} does NOT agree with what it embeds:", *self._listed()])
        return Report(
            [
                f"{name} does NOT agree with this version of metrocal. Its pages show its record, which "
                f"names metrocal {self.version}; from the same inputs, {__version__} gives other results:",
                *self._listed(),
                "A correction in metrocal can cause this, and so can a forgery that names an earlier version: "
                "it is no proof of honesty. Ask the laboratory to check the certificate, and to replace it.",
                *([self._origin()] if self.signers else []),
            ]
        )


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
    corrections: list[str] = []
    notes: list[str] = []
    number, version, inputs, ours = None, None, {}, False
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
            number, version = record.certificate.number, record.software.get("metrocal")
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
        recomputed = recompute(Sources(listed.job, embedded=inputs), files, record)
        differences += recomputed.faults
        corrections += recomputed.corrections
        notes += catalogue_notes(record)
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
        number,
        tuple(dict.fromkeys([*differences, *corrections])),
        tuple(signatures.signers),
        signatures.trusted,
        extracted,
        intact=not differences,
        version=version,
        notes=tuple(dict.fromkeys(notes)),
    )


def certificates_in(given: Iterable[StrPath]) -> list[Path]:
    """The files named, and the PDFs anywhere under a folder. A Windows shell leaves *.pdf for us to expand."""
    found: list[Path] = []
    for path in map(Path, given):
        if path.is_dir():
            within = [file for file in sorted(path.rglob("*")) if file.suffix.lower() == ".pdf"]
            within = [file for file in within if file.is_file() and not file.name.startswith(".")]
            if not within:
                raise InputError(
                    f"{path}: this folder holds no PDF. Name a certificate, or a folder with some."
                )
            found += within
        elif "*" in path.name and not path.exists():
            matches = [file for file in sorted(path.parent.glob(path.name)) if not file.name.startswith(".")]
            found += matches or [path]
        else:
            found.append(path)
    return list(dict.fromkeys(found))
