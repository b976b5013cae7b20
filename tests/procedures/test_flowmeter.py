import numpy as np
import pytest

import metrocal as mc
from tests.flow.test_flowmeter import FLOWS, output
from tests.support import EXAMPLES, as_printed, copy_job, small_job


def test_the_example_and_its_limits(tmp_path):
    record = mc.calibrate(EXAMPLES / "flowmeter")
    sizes = np.array([0.1, 0.25, 0.5, 1, 2, 3, 4, 6, 8])
    one, other = output(sizes, (1.25, 0.38)), output(sizes, (1.12, 0.36))
    index = record.characteristics["asymmetry"]
    assert index.low < np.mean((one - other) / (one + other)) < index.high
    assert (record.characteristics["dead_space"].value, record.conformity.verdict) == (
        as_printed("17.8"),
        "pass",
    )
    assert all(point.signal_interval for point in record.points)
    for stricter in (("asymmetry = 0.1", "asymmetry = 0.05"), ('"5 %"', '"1 % of full scale"')):
        assert mc.calibrate(copy_job("flowmeter", tmp_path, stricter)).conformity.verdict == "fail"


def test_configurations_side_by_side(tmp_path):
    flows = np.repeat(FLOWS, 3)
    lines = [
        f"{name},{flow},{volts:.5f}"
        for name, k in (("wide", -1.2), ("narrow", -0.6))
        for flow, volts in zip(
            flows, output(flows, backward=(k, 0.4)) + np.tile([-1e-3, 0, 1e-3], 26), strict=True
        )
    ]
    body = '[ducts.narrow]\ndiameter = { value = "10 mm" }\nlength = { value = "25.2 mm" }'
    record = mc.calibrate(
        small_job(
            tmp_path,
            "flowmeter",
            body,
            "\n".join(["configuration,flow [L/min],output [V]", *lines]),
            'u = "1 %"',
        )
    )
    figures = {key: found.value for key, found in record.characteristics.items()}
    assert (figures["asymmetry:wide"], figures["asymmetry:narrow"]) == pytest.approx((0, 1 / 3), abs=1e-4)
    assert figures["dead_space:narrow"] == as_printed("2.0") and "dead_space:wide" not in figures


def test_a_limit_in_per_cent_of_full_scale_is_of_the_items_range(tmp_path):
    ranged = ('serial = "0999"', 'serial = "0999"\nrange = ["-20 L/min", "20 L/min"]')
    job = copy_job("flowmeter", tmp_path, ranged, ('accuracy = "5 %"', 'accuracy = "2 % of full scale"'))
    record = mc.calibrate(job)
    largest = max(abs(reading.error) for point in record.points for reading in point.readings)
    accuracy = record.characteristics["accuracy"]
    assert (accuracy.value, accuracy.upper) == pytest.approx((100 * largest / 20, 2))
