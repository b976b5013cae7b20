"""What `verify` found, and the words for it."""

import datetime
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

from metrocal.certificate.signatures import Signature
from metrocal.certificate.standing import short_digest
from metrocal.units.printing import Report, Reported
from metrocal.version import __version__

MOST_DIFFERENCES = 25


def _about(signature: Signature, roots_named: bool) -> Iterator[str]:
    if signature.trusted:
        yield "The signer's identity chains to a root that you named; revocation was not checked."
    elif roots_named:
        yield "The signer's identity does NOT chain to a root that you named."
    else:
        yield "The signer's identity was not checked: name the roots that you trust with --trust."
    if stamped := signature.stamped:
        authority = "chains to a root that you named" if signature.stamp_trusted else "was not checked"
        moment = f"{stamped.astimezone(datetime.UTC):%Y-%m-%d %H:%M} UTC"
        yield f"Its time stamp has {moment}, from an authority that {authority}."
    if signature.expired:
        is_proven = stamped and signature.stamp_trusted and stamped.date() <= signature.expired
        proof = "The time stamp shows" if is_proven else "No trusted time stamp shows"
        yield f"The key expired on {signature.expired}. {proof} that it signed before then."
    if signature.has_picture:
        yield "It put a picture on a page, and what that shows was not checked."
    if signature.policy:
        yield f"It names the policy {signature.policy}, which was not checked."


@dataclass(frozen=True, repr=False)
class Verification(Reported):
    """What `verify` found.

    `agrees` is true where nothing differs. `intact` is true as well where the file holds together, but comes
    from an earlier `version` of metrocal whose results this one corrects; `differences` then has each figure
    as it was and as it is now. `trusted` is true only where every signer chains to a root that was named.

    `number`, `item`, `calibrated`, `issued`, `verdict`, `draft`, `simulated` and `digest` are the record's, to
    be compared with what a reader shows. `notes` say what was not checked.
    """

    number: str | None
    differences: tuple[str, ...]
    signers: tuple[str, ...]
    trusted: bool
    extracted: tuple[Path, ...] = ()
    intact: bool = False
    version: str | None = None
    notes: tuple[str, ...] = ()
    item: str | None = None
    laboratory: str | None = None
    calibrated: datetime.date | None = None
    issued: datetime.date | None = None
    verdict: str | None = None
    draft: bool = False
    simulated: bool = False
    digest: str | None = None
    signed: bool = False
    signatures: tuple[Signature, ...] = ()
    roots_named: bool = False

    @property
    def agrees(self) -> bool:
        return not self.differences

    def __bool__(self) -> bool:
        return self.agrees

    def to_dict(self) -> dict[str, object]:
        """As plain data, for JSON."""

        def plain(pairs: list[tuple[str, object]]) -> dict[str, object]:
            return {key: each.isoformat() if isinstance(each, datetime.date) else each for key, each in pairs}

        fields = asdict(self, dict_factory=plain)
        return {"agrees": self.agrees, **fields, "extracted": list(map(str, self.extracted))}

    def _listed(self) -> list[str]:
        lines = [f"  {difference}" for difference in self.differences[:MOST_DIFFERENCES]]
        if (more := len(self.differences) - len(lines)) > 0:
            lines.append(f"  ... and {more} more.")
        return lines

    def _stated(self) -> list[str]:
        if self.digest is None:
            return []
        cautions = {"a draft": self.draft, "simulated readings": self.simulated}
        facts = {
            "Number": self.number,
            "Laboratory": self.laboratory,
            "Item": self.item,
            "Calibrated": self.calibrated,
            "Issued": self.issued,
            "Verdict": self.verdict or "none",
            "Notice": "; ".join(notice for notice, holds in cautions.items() if holds),
            "Digest": short_digest(self.digest),
        }
        lines = (f"  {name}: {' '.join(str(value).split())}" for name, value in facts.items() if value)
        return ["Its record states this. Compare it with the pages:", *lines]

    def origin(self) -> Iterator[str]:
        if not self.signed:
            yield "It is not signed: this proves that it is consistent, not who issued it."
        for place, signature in enumerate(self.signatures):
            who = " ".join(signature.signer.split())
            since = ", and what it signed is unchanged since" if self.intact else ""
            opening = f"It is also signed by {who}." if place else f"It is signed by {who}{since}."
            yield " ".join([opening, *_about(signature, self.roots_named)])

    def report(self) -> Report:
        name = f"Certificate {' '.join(self.number.split())}" if self.number else "The certificate"
        if self.agrees:
            finding = f"{name} agrees: its inputs give its record, and its pages' text has those results."
            return Report([finding, *self._stated(), *self.origin(), *self.notes])
        if not self.intact:
            signers = [f"It carries the signatures of: {'; '.join(self.signers)}."] if self.signers else []
            return Report(
                [f"{name} does NOT agree with what it embeds:", *self._listed(), *self._stated(), *signers]
            )
        return Report(
            [
                f"{name} does NOT agree with this version of metrocal. Its pages show its record, which "
                f"names metrocal {self.version}; from the same inputs, {__version__} gives other results:",
                *self._listed(),
                "A correction in metrocal can cause this, and so can a forgery that names an earlier version: "
                "it is no proof of honesty. Ask the laboratory to check the certificate, and to replace it.",
                *self._stated(),
                *(self.origin() if self.signed else []),
                *self.notes,
            ]
        )
