"""Records of simulated certificates, made from one example's."""

import json
from functools import cache

import metrocal as mc
from tests.support import EXAMPLES


@cache
def _example():
    return mc.calibrate(EXAMPLES / "weight").to_json()


def record(
    folder,
    number,
    *,
    serial="1",
    tag=None,
    customer="Customer",
    day="2026-01-01",
    due=None,
    standards=(),
    **more,
):
    """`standards` has the name and the certificate of each."""
    own = json.loads(_example())
    own["certificate"] |= {
        "number": number,
        "calibrated": day,
        "issued": day,
        "agreed_recalibration": due,
        **more,
    }
    own["item"] |= {"serial": serial, "tag": tag}
    own["customer"]["name"] = customer
    own["standards"] = [{"name": name, "certificate": certificate} for name, certificate in standards]
    folder.mkdir(parents=True, exist_ok=True)
    (path := folder / f"{number.replace('/', '-')}.json").write_text(json.dumps(own, indent=1))
    return path
