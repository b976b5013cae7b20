"""The certificate of a simulated gauge, as a PDF and as HTML."""

import metrocal as mc


def gauge(tmp_path, table, resolution, U, mpe, **more):
    job = {
        "format": 1,
        "procedure": "indication",
        "simulated": True,
        "laboratory": {"name": "L", "address": "A", "raw_readings": True},
        "customer": {"name": "C", "address": "A"},
        "item": {"description": "D", "serial": "1", "resolution": resolution},
        "conditions": {"temperature": "23 °C"},
        "standards": [{"name": "S", "certificate": "1", "issuer": "I", "U": U, "k": 2}],
        "readings": {"file": "r.csv"},
        "conformity": {"mpe": mpe, "rule": "non-binary"},
    }
    day = "2026-12-01"
    job["certificate"] = {
        "number": "1",
        "calibrated": day,
        "issued": day,
        "method": "M",
        "signatory": {"name": "S"},
    }
    return mc.certify(job | more, tmp_path, tables={"r.csv": table}, formats=("pdf", "html")).files
