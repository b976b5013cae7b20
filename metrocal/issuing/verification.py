"""`verify`: a certificate against what it embeds.

The PDF is not trusted: no path in it is followed, and no template is run.
"""

import codecs
import posixpath
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import ValidationError

from metrocal import limits
from metrocal.certificate import proof
from metrocal.certificate.additions import additions
from metrocal.certificate.facts import Lapse, lapses
from metrocal.certificate.pages import read_pages
from metrocal.certificate.revisions import changes_after_signing, is_signed, signed_revisions
from metrocal.certificate.signatures import Signature, Signatures, check_signatures, read_roots
from metrocal.errors import InputError, SetupError, located, quoted
from metrocal.files.attachments import RECORD, Unpacker, attachments, opened, other_routes, reading_a_pdf
from metrocal.files.sources import Sources
from metrocal.issuing.findings import MOST_DIFFERENCES, Verification
from metrocal.issuing.recomputation import catalogue_notes, recompute
from metrocal.issuing.rendering import FORMATS, sha256
from metrocal.record import Record
from metrocal.storage import StrPath, is_hidden, parse_json, read_bytes, write_files

if TYPE_CHECKING:
    from asn1crypto.x509 import Certificate

_UNSAFE_NAME = re.compile(r'[<>:"|?*\\\x00-\x1f]|[. ]$|^$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.I)
_NO_PYHANKO = (
    'Its signatures were NOT checked, since pyHanko is not installed. Install metrocal with its "sign" extra.'
)


@dataclass
class _Found:
    """As far as a file could be read. `was_signed` is what its proof says."""

    differences: list[str] = field(default_factory=list)
    corrections: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    inputs: dict[str, bytes] = field(default_factory=dict)
    record: Record | None = None
    digest: str | None = None
    is_ours: bool = False
    has_seals: bool = False
    was_signed: bool = False


def _read_proof(files: dict[str, bytes]) -> proof.Proof:
    if proof.NAME not in files:
        raise InputError(f"{proof.NAME} is missing from its attachments.")
    try:
        return proof.Proof.model_validate(parse_json(files[proof.NAME]))
    except ValidationError:
        raise InputError(f"{proof.NAME} is damaged, or is from a later metrocal.") from None


def _inputs(listed: proof.Proof, files: dict[str, bytes]) -> dict[str, bytes]:
    return {path: files[name] for path, name in listed.inputs.items() if name in files}


def embedded_job(data: bytes) -> tuple[str, dict[str, bytes]]:
    """The path of a PDF certificate's job, and each of its inputs by its path."""
    with opened(data) as pdf:
        files = attachments(pdf, Unpacker())
    listed = _read_proof(files)
    return listed.job, _inputs(listed, files)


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


def _enter_lapses(found: _Found, every: Sequence[Lapse], has_template: bool) -> None:
    excused = [each for each in every if each.is_absent and has_template]
    found.differences += islice((each.text for each in every if each not in excused), MOST_DIFFERENCES)
    if what := ", ".join(dict.fromkeys(each.what for each in excused)):
        found.notes.append(f"It has a template of its own, in which these could not be checked: {what}.")


def _examine(data: bytes, found: _Found) -> None:
    """All but the signatures."""
    with opened(data) as pdf:
        found.is_ours = proof.NAME in pdf.attachments or RECORD in pdf.attachments
        found.has_seals = is_signed(pdf)
        files = attachments(pdf, unpacker := Unpacker())
        listed = _read_proof(files)
        found.was_signed, found.inputs = listed.signed, _inputs(listed, files)
        found.record, found.digest = (record := Record.from_json(files[RECORD])), sha256(files[RECORD])
        found.differences += _file_differences(listed, files, record)
        found.differences += other_routes(pdf, files, Unpacker())
        pages = read_pages(pdf, unpacker)
        found.differences += islice(proof.page_differences(listed, pages, record), MOST_DIFFERENCES)
        in_words = list(lapses(listed, pages, record, found.digest))
        added = {links: list(additions(pdf, may_have_links=links)) for links in (False, True)}
        if pdf.get_warnings():
            found.differences.append("Its structure is damaged, so readers may differ in what they show.")
    recomputed = recompute(Sources(listed.job, embedded=found.inputs), files, record)
    _enter_lapses(found, in_words, recomputed.has_template)
    found.differences += [*added[recomputed.has_template], *recomputed.faults]
    found.corrections += recomputed.corrections
    found.notes += catalogue_notes(record)


def _signatures(data: bytes, roots: Sequence["Certificate"], found: _Found) -> Signatures | None:
    """None where they cannot be checked."""
    try:
        with reading_a_pdf():
            revisions = signed_revisions(data)
    except InputError as error:
        revisions = []
        found.differences.append(f"It is damaged: {error}")
    if not (revisions or found.has_seals):
        return Signatures()
    found.differences += changes_after_signing(data, revisions)
    try:
        return check_signatures(data, roots, len(revisions[-1].seals) if revisions else 0)
    except SetupError:
        found.notes.append(_NO_PYHANKO)
        return None


def _on_the_first(signatures: Sequence[Signature], roots_named: bool, signer: str | None) -> Iterator[str]:
    """The first signer issued it. Later ones only add their names."""
    if not signatures:
        yield from ["It is not signed, and roots to trust were named."] if roots_named else []
        yield from [] if signer is None else [f"It is not signed, and {quoted(signer)} must have signed it."]
        return
    if roots_named and not signatures[0].trusted:
        expiry = f" Its key expired on {signatures[0].expired}." if signatures[0].expired else ""
        yield f"The signer does not chain to a root that you named, or was not valid when it signed.{expiry}"
    for later in (each for each in signatures[1:] if roots_named and each.has_picture and not each.trusted):
        yield f"{quoted(later.name)} added a picture to it, and does not chain to a root that you named."
    if signer is not None and not signatures[0].is_of(signer):
        yield f"Its first signer is {quoted(signatures[0].name)}, and not {quoted(signer)}."


def _with_record(verification: Verification, record: Record) -> Verification:
    about, item = record.certificate, record.item
    return replace(
        verification,
        number=about.number,
        version=record.software.get("metrocal"),
        item=", ".join(filter(None, [item.description, item.serial, item.tag])),
        laboratory=record.laboratory.name,
        calibrated=about.calibrated,
        issued=about.issued,
        verdict=record.conformity.verdict if record.conformity else None,
        draft=about.draft,
        simulated=record.simulated,
    )


def verify_bytes(
    data: bytes, roots: Sequence["Certificate"] = (), signer: str | None = None, extract: StrPath | None = None
) -> Verification:
    if data.lstrip(codecs.BOM_UTF8 + b" \r\n\t").startswith((b"<", b"{")) and b"%PDF" not in data[:1024]:
        raise InputError("it is not a PDF. Give the certificate's PDF, which holds its record and its DCC.")
    found = _Found()
    try:
        _examine(data, found)
    except InputError as error:
        if not (found.is_ours or b"/ByteRange" in data or RECORD.encode() in data):
            raise
        found.differences.append(f"It is damaged: {error}")
    checked = _signatures(data, roots, found)
    if checked is None and signer is not None:
        raise SetupError('a signer can be required only with pyHanko. Install metrocal with its "sign" extra.')
    signatures = tuple(checked.found if checked else ())
    if checked and checked.faults:
        found.differences += checked.faults
    elif checked:
        found.differences += (
            ["It was signed, and the signature is gone."] if found.was_signed and not signatures else []
        )
        found.differences += _on_the_first(signatures, bool(roots), signer)
    verification = Verification(
        None,
        tuple(dict.fromkeys([*found.differences, *found.corrections])),
        tuple(each.signer for each in signatures),
        bool(signatures) and all(each.trusted for each in signatures) and not found.differences,
        () if extract is None else _extract(found.inputs, Path(extract)),
        intact=not found.differences,
        notes=tuple(dict.fromkeys(found.notes)),
        digest=found.digest,
        signed=bool(signatures) or checked is None,
        signatures=signatures,
        roots_named=bool(roots),
    )
    return _with_record(verification, found.record) if found.record else verification


def verify(
    certificate: StrPath,
    *,
    trust: Iterable[StrPath] | StrPath = (),
    extract: StrPath | None = None,
    signer: str | None = None,
) -> Verification:
    """Recompute a PDF certificate from the inputs that it embeds, and check its record, its pages and any
    signature.

    Args:
        certificate: The file.
        trust: Files of root certificates. It then agrees only if its first signer is under one.
        extract: A folder to write the job's files to.
        signer: It then agrees only if this is the first signer's name or fingerprint.

    Returns:
        An object that `agrees` where nothing differs, and otherwise lists the `differences`. It is `intact` too
        where an earlier `version` gave results that this one corrects. It has `notes`, `signed`, `signers`,
        `signatures`, `trusted` and `extracted`; the record's `number`, `laboratory`, `item`, `calibrated`,
        `issued`, `verdict`, `draft`, `simulated` and `digest`; and `to_dict()`.

    Examples:
        >>> pdf = mc.certify("examples/weight/job.toml", "issued").files[0]
        >>> mc.verify(pdf).agrees
        True
    """
    data, roots = read_bytes(certificate, limits.UNPACKED_BYTES), []
    for path in [trust] if isinstance(trust, str | PathLike) else trust:
        with located(path):
            roots += read_roots(read_bytes(path, limits.IMAGE_BYTES))
    with located(certificate):
        return verify_bytes(data, roots, signer, extract)


def certificates_in(given: Iterable[StrPath]) -> list[Path]:
    """The files named, and the PDFs anywhere under a folder. A Windows shell leaves *.pdf for us to expand.

    Labels among them are passed over.
    """
    found: list[Path] = []
    for path in map(Path, given):
        if path.is_dir():
            within = [file for file in sorted(path.rglob("*")) if file.suffix.lower() == ".pdf"]
            within = [file for file in within if file.is_file() and not is_hidden(file.relative_to(path))]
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
    certificates = [path for path in found if not path.name.endswith(FORMATS["label"])]
    return list(dict.fromkeys(certificates or found))
