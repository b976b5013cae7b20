"""A label for the item. It states no verdict, and no due date unless the customer agreed to one."""

from metrocal.certificate import standing
from metrocal.certificate.html import environment
from metrocal.certificate.images import qr_code
from metrocal.certificate.language import language
from metrocal.record import Record


def render_label(record: Record, digest: str, mark: str) -> str:
    """As HTML. `mark` goes in its keywords, and tells whose file it is."""
    say, about = language(record.language), record.certificate
    cautions = {say("DRAFT"): about.draft, say("Simulated"): record.simulated}
    notices = [notice for notice, holds in cautions.items() if holds]
    facts = {
        say("Certificate"): about.number,
        say("Item"): record.item.tag or record.item.serial,
        say("Calibrated on"): about.calibrated and say.date(about.calibrated),
        say("Next calibration"): about.agreed_recalibration and say.date(about.agreed_recalibration),
    }
    return (
        environment()
        .get_template("label.html")
        .render(
            language=say.tag,
            mark=mark,
            issued=about.issued,
            laboratory=record.laboratory.name,
            notices=notices,
            facts={name: value for name, value in facts.items() if value},
            qr=qr_code(standing.address(record, digest)),
        )
    )
