"""A folder to try the bench on, made from the examples. All its readings are simulated, and say so."""

import datetime
from pathlib import Path

from metrocal.files.settings import parse_toml
from metrocal.issuing.filing import file_certificate
from metrocal.issuing.rendering import render
from metrocal.translation import phrase
from metrocal.web.documents import Data, as_toml, list_at, put, remove, table_at
from metrocal.web.folder import CUSTOMERS, ISSUED, JOBS, LABORATORY, PREFERENCES, STANDARDS, Folder, seen_from
from metrocal.web.thousands import settle_thousands

_PACKAGE = Path(__file__).resolve().parents[1]
EXAMPLES = _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent / "examples"
_YEAR = datetime.timedelta(days=365)
_DRIFT = 0.002  # of the gauge's reading, in a year


def _copy_examples(folder: Folder, today: datetime.date) -> None:
    for example in sorted(path.parent for path in EXAMPLES.glob("*/job.toml")):
        own = folder.new_folder(JOBS, example.name)
        for file in (file for file in example.iterdir() if file.is_file() and file.name != "job.toml"):
            folder.write(f"{own}/{file.name}", file.read_bytes())
        job = parse_toml(text := (example / "job.toml").read_text(encoding="utf-8"))
        job["laboratory"] = seen_from(f"{own}/job.toml", LABORATORY)
        for key in ("number", "received", "issued", "agreed_recalibration"):
            remove(job, ("certificate", key))
        put(job, ("certificate", "calibrated"), today)
        for index in range(len(list_at(job, "standards"))):
            remove(job, ("standards", index, "calibrated"))
            table_at(job, "standards", index)["valid_until"] = today + _YEAR
        settle_thousands(folder, f"{own}/job.toml", job)
        folder.write(f"{own}/job.toml", as_toml(job, text).encode())


def _standard(folder: Folder, name: str, certificate: str, until: datetime.date) -> str:
    file = f"{folder.new_folder(STANDARDS, name)}/standard.toml"
    identity: Data = {
        "name": name,
        "certificate": certificate,
        "issuer": phrase("Example Reference Laboratory"),
    }
    folder.save(file, identity | {"valid_until": until, "U": "0.05 % + 0.10 kPa", "k": 2, "drift": "0.05 kPa"})
    return file


def _issue_history(folder: Folder, shared: Data, standard: str, today: datetime.date) -> None:
    """One gauge over three years, so that the register has a drift to show and an item that falls due."""
    for age in range(3):
        day, name = today - (3 - age) * _YEAR + _YEAR / 18, f"{folder.new_folder(JOBS, 'gauge')}/job.toml"
        rows = [[at, *[round(2 * at * (1 + _DRIFT * (age + 1))) / 2] * 2] for at in range(0, 1001, 200)]
        lines = [
            f"# {phrase('Simulated readings')}",
            f"{phrase('reference')} [kPa];{phrase('up')};{phrase('down')}",
        ]
        lines += [";".join(map(str, row)) for row in rows]
        folder.write(name.replace("job.toml", "readings.csv"), "\n".join(lines).encode())
        certificate: Data = {"number": f"EX-{age + 1:04}/{day.year}", "calibrated": day, "issued": day}
        certificate |= {"agreed_recalibration": day + _YEAR, "method": phrase("Direct comparison")}
        item: Data = {"description": phrase("Pressure gauge"), "serial": "0001", "resolution": "0.5 kPa"}
        job: Data = {
            "format": 1,
            "procedure": "indication",
            "language": shared["language"],
            "simulated": True,
            "laboratory": seen_from(name, LABORATORY),
            "standards": [seen_from(name, standard)],
            "certificate": certificate | {"signatory": shared["signatory"]},
            "customer": shared["customer"],
            "item": item | {"range": ["0 kPa", "1000 kPa"]},
            "conditions": {"temperature": "23 ± 1 °C"},
            "readings": {"file": "readings.csv"},
            "conformity": {"mpe": "10 kPa"},
        }
        folder.save(name, job)
        rendered = render(folder.given(name), ("pdf", "json"), signed=False)
        file_certificate(rendered, str(certificate["number"]), folder.path(ISSUED), overwrite=False)


def make_demonstration(folder: Folder, language: str) -> None:
    today, address = datetime.date.today(), phrase("1 Example Street")
    customer: Data = {"name": phrase("Example Customer"), "address": phrase("2 Example Avenue")}
    signatory: Data = {"name": phrase("Example signatory")}
    folder.save(LABORATORY, {"name": phrase("Example Calibration Laboratory"), "address": address})
    folder.save(f"{folder.new_folder(CUSTOMERS, 'example')}/customer.toml", customer)
    standard = _standard(folder, phrase("Digital test gauge"), "EX-REF-0001", today + _YEAR)
    _standard(folder, phrase("Old test gauge"), "EX-REF-0002", today - _YEAR / 12)
    _copy_examples(folder, today)
    folder.save(PREFERENCES, {"language": language, "numbers": "EX-####/{year}", "signatory": signatory})
    _issue_history(
        folder, {"language": language, "customer": customer, "signatory": signatory}, standard, today
    )
