"""What a job states must reach its results, or be refused: it is never passed over."""

import math

import pytest

import metrocal as mc
from tests.support import EXAMPLES, codes, small_job

GAUGE = 'item = { resolution = "0.01 bar", range = ["0 bar", "10 bar"] }\n'
STANDARD = 'U = "0.002 bar"\nk = 2'
TEMPERATURES = "ts [°C],t 1 [°C],t 2 [°C],t 3 [°C]\n100,100,100,100\n"
PROBE = 'name = "Probe"\nU = "0.5 °C"\nk = 2\ncorrection = "-0.4 °C"'


@pytest.fixture
def gauge(tmp_path):
    return lambda readings, body="", standard=STANDARD: mc.calibrate(
        small_job(tmp_path, "indication", GAUGE + body, readings, standard)
    )


def numbered(readings):
    return "".join(f"{number or 'point'},{line}\n" for number, line in enumerate(readings.splitlines()))


def test_numbering_the_points_keeps_the_zero_deviation(gauge):
    readings = "reference [bar],up,down\n0,0.00,0.08\n10,10.02,10.02\n"
    for table in (readings, numbered(readings)):
        assert gauge(table).points[1].u == pytest.approx(math.sqrt((0.08**2 + 0.01**2) / 12 + 0.001**2))


def test_numbering_the_points_keeps_the_zone_of_the_value_that_was_set(gauge):
    readings = numbered("indication [bar],up,down\n2.5,2.25,2.25\n10,10.14,10.14\n")
    points = gauge(readings, 'conformity = { tolerance = "abnt/pressure-gauge/class-B" }').points
    assert [(point.upper, point.verdict) for point in points] == [
        (pytest.approx(0.2), "fail"),
        (pytest.approx(0.3), "pass"),
    ]


def test_rows_that_were_meant_as_one_point_are_one_with_or_without_numbers(gauge):
    rows = ("0.001,0.00,up", "5.002,5.01,up", "5.004,5.08,down", "0.002,0.04,down")
    header = "reference [bar],indication [bar],direction"
    with_numbers = [f"point,{header}", *(f"{n},{row}" for n, row in zip("1221", rows, strict=True))]
    for lines in ([header, *rows], with_numbers):
        record = gauge("\n".join(lines))
        assert not codes(record) and record.points[1].hysteresis == pytest.approx(0.068)
        assert record.characteristics["zero_deviation"].value == pytest.approx(0.039)


def test_two_rows_of_means_keep_their_own_scatter(gauge):
    (point,) = gauge("reference [bar],indication [bar],sd [bar],n\n5,5.01,0.2,4\n5,5.01,0.2,4\n").points
    assert (point.budget[0].u, point.budget[0].dof) == (pytest.approx(0.2 / math.sqrt(8)), 6)


def test_a_point_that_failed_before_an_adjustment_must_be_measured_after_it(gauge):
    readings = "reference [bar],indication [bar],stage\n0,0,before\n5,5.3,before\n10,10,before\n0,0,after\n"
    limit = 'conformity = { mpe = "0.1 bar" }'
    for later in ("", "10,10,after\n"):
        with pytest.raises(mc.InputError, match="5 bar did not pass before the adjustment"):
            gauge(readings + later, limit)
    assert codes(gauge(readings + "5.02,5.02,after\n", limit)) == ["not-assessed"]  # 10 bar, which had passed
    assert not codes(gauge(readings + "5.02,5.02,after\n10,10,after\n", limit))


@pytest.mark.parametrize(
    ("readings", "body", "advice"),
    [
        ("Indicação (bar);Padrão 1;Leitura 1\n5;5,15;5,1\n", "", "is not their mean"),
        (
            "reference [bar],reading 1\n-0.9,-0.91\n",
            'indication = { relative = true }\nconformity = { lower = "0 %", upper = "2 %" }',
            "differ in sign",
        ),
    ],
)
def test_layouts_with_two_readings_are_refused(readings, body, advice, gauge):
    with pytest.raises(mc.InputError, match=advice):
        gauge(readings, body)


def test_a_standards_error_is_subtracted_only_from_an_indication(gauge, tmp_path):
    readings, table = "reference [bar],reading 1\n10.1,10\n", tmp_path / "standard.csv"
    table.write_text("nominal [bar],indication [bar],error [bar],U [bar],k\n0,0,0,0.002,2\n10,10.1,0.1,0.002,2")
    assert gauge(readings, standard='table = "standard.csv"').points[0].reference == pytest.approx(10)
    table.write_text("nominal [bar],error [bar],U [bar],k\n0,0,0.002,2\n20,0.1,0.002,2")
    with pytest.raises(mc.InputError, match="added for a weight"):
        gauge(readings, standard='table = "standard.csv"')


def test_a_meters_errors_by_flow_are_no_corrections_by_volume(tmp_path):
    (source,) = mc.certify(EXAMPLES / "water-meter/job.toml", tmp_path, formats="json").files
    readings = "reference [L],indication [L]\n50,50.1\n"
    with pytest.raises(mc.InputError, match="errors by flow"):
        mc.calibrate(
            small_job(tmp_path, "indication", "simulated = true", readings, f'source = "{source.name}"')
        )


def test_an_equations_standard_and_resolution_reach_its_budget(tmp_path):
    body = '[budget]\nequation = "E = t - ts"\nreference = "ts"\ninputs.t = { resolution = "1 °C" }\n'
    with pytest.raises(mc.InputError, match="enters no budget"):
        mc.calibrate(small_job(tmp_path, "equation", body, TEMPERATURES, PROBE))
    job = small_job(tmp_path, "equation", body + 'inputs.ts = { standard = "Probe" }', TEMPERATURES, PROBE)
    (point,) = mc.calibrate(job).points
    assert (point.error, point.u) == pytest.approx((0.4, math.sqrt(1 / 12 + 0.25**2)))


@pytest.mark.parametrize("role", ["nominal", "reference"])
def test_an_uncertain_target_that_the_result_leaves_out_is_refused(role, tmp_path):
    body = f'[budget]\nequation = "T = t"\n{role} = "ts"\ninputs.ts = {{ standard = "Probe" }}'
    with pytest.raises(mc.InputError, match="would not reach the error"):
        mc.calibrate(small_job(tmp_path, "equation", body, TEMPERATURES, PROBE))


def test_the_standards_uncertainty_between_the_points_is_interpolated(tmp_path):
    readings = "reference [°C],output [ohm],u(output) [ohm]\n" + "".join(
        f"{t},{100 + 0.4 * t},1e-6\n" for t in (0.01, 50, 100, 150)
    )
    standard = 'U = "0.03 °C + 0.1 % of reading"\nk = 2'
    record = mc.calibrate(small_job(tmp_path, "transducer", 'curve = { at = ["20 °C"] }', readings, standard))
    assert record.points[1].u == pytest.approx(0.025, rel=1e-4)


def test_temperatures_whose_scale_is_in_doubt_are_refused():
    accuracy = "0.15 °C + 0.1 % of reading"
    assert mc.evaluate(mc.specification("100 °C", accuracy)).u.magnitude == pytest.approx(0.25 / math.sqrt(3))
    with pytest.raises(mc.InputError, match="depends on its scale"):
        mc.specification("373.15 K", accuracy)
    with pytest.raises(mc.InputError, match="a temperature or a difference"):
        mc.quantity("-196 °C") - mc.quantity("77.3 K")


def test_a_cmc_range_on_another_scale_holds_the_same_temperatures(tmp_path):
    body = (
        'laboratory.cmc = [{ U = "0.1 K", range = ["-4 °F", "86 °F"] }, { U = "0.5 K", range = ["86 °F", '
        '"212 °F"] }]'
    )
    readings = "reference [°C],reading 1,reading 2\n20,20,20\n40,40,40\n"
    record = mc.calibrate(small_job(tmp_path, "indication", body, readings, 'u = "0.01 K"'))
    assert [point.U for point in record.points] == [0.1, 0.5]


def flowmeter(folder, rest, body="", standard='u = "0.1 %"'):
    """The outputs one way are 4/3 of those the other way, so that Sy is 1/7."""
    readings = "flow [L/min],run 1 [V],run 2 [V]\n"
    for flow in (-8, -4, -2, -1, 0, 1, 2, 4, 8):
        root = 0.4 * math.sqrt(abs(flow))
        output = rest + (1 if flow > 0 else -0.75) * root / (1 + root)
        readings += f"{flow},{output + 1e-4},{output - 1e-4}\n"
    return mc.calibrate(small_job(folder, "flowmeter", body, readings, standard))


@pytest.mark.parametrize(("rest", "body"), [(-0.02, ""), (2.5, ""), (2.5, 'curve = { model = "line" }')])
def test_a_flowmeters_output_at_rest_comes_from_its_readings(rest, body, tmp_path):
    assert flowmeter(tmp_path, rest, body).characteristics["asymmetry"].value == pytest.approx(1 / 7)


def test_a_flowmeters_characteristics_carry_the_standards_uncertainty(tmp_path):
    found = flowmeter(tmp_path, 0, standard='u = "2.5 %"').characteristics
    assert found["sensitivity"].u / found["sensitivity"].value == pytest.approx(0.025, rel=0.01)
    assert found["accuracy"].u == pytest.approx(2.5, rel=0.01)


def test_a_standard_that_was_calibrated_both_ways_corrects_each(tmp_path):
    (tmp_path / "standard.csv").write_text(
        "reading [L/min],correction,U,k\n-8,-0.4,0.2,2\n0,0,0.01,2\n8,0,0.01,2"
    )
    points = flowmeter(tmp_path, 0, standard='table = "standard.csv"').points
    assert (points[0].reference, points[-1].reference) == pytest.approx((-8.4, 8))


SYRINGE = 'spirometer = { syringe = "3 L" }'
STROKES = "direction,flow [L/s],volume [L],{}\nin,1,3.2,{}\nin,1,3.0,{}\n"
SENSOR = "reference [mV],output [V],u(output) [V],stage\n1,1,0.01,before\n2,2,0.01,before\n3,3.01,0.01,{}\n"


@pytest.mark.parametrize(
    ("procedure", "body", "readings", "advice"),
    [
        ("spirometer", SYRINGE, STROKES.format("stage", "before", "after"), "one stage"),
        (
            "spirometer",
            f'{SYRINGE}\n[[standards]]\nu = "1 %"',
            STROKES.format("standard used", "A", "A"),
            "one standard",
        ),
        (
            "spirometer",
            SYRINGE.replace(" }", ', gain = "2" }'),
            STROKES.format("note", "a", "b"),
            "needs the recording",
        ),
        ("transducer", "", SENSOR.format("after"), "Make a job for each"),
        ("transducer", 'curve = { weights = "pooled" }', SENSOR.format("before"), "number of readings"),
        ("transducer", 'curve = { at = ["1500 µV"] }', SENSOR.format("before"), "a signal or a reference"),
    ],
)
def test_what_a_procedure_cannot_use_is_refused(procedure, body, readings, advice, tmp_path):
    with pytest.raises(mc.InputError, match=advice):
        mc.calibrate(small_job(tmp_path, procedure, body, readings, 'u = "1 %"'))


def test_a_spirometers_largest_error_carries_the_syringes_uncertainty(tmp_path):
    job = small_job(tmp_path, "spirometer", SYRINGE, STROKES.format("note", "a", "b"), 'u = "1 %"')
    largest = mc.calibrate(job).characteristics["largest_error:inspiration"]
    assert (largest.value, largest.u) == pytest.approx((100 * 0.2 / 3, 1))


def test_an_uncertainty_of_a_standards_signal_does_not_pass_for_one_of_its_value(tmp_path):
    (source,) = mc.certify(EXAMPLES / "manovacuometer/job.toml", tmp_path, formats="json").files
    readings = "reference [V],u(reference) [V],output [mA]\n1,0.02,4\n2,0.02,8\n3,0.02,12.1\n"
    with pytest.raises(mc.InputError, match=r"State it under \[\[uncertainty\]\], in kPa"):
        mc.calibrate(small_job(tmp_path, "transducer", "", readings, f'source = "{source.name}"'))


def test_a_flow_that_is_left_out_need_not_be_repeated(tmp_path):
    readings = "flow [L/min],output [V]\n20,0.7\n" + "".join(
        f"{flow},{math.copysign(root / (1 + root), flow) + noise}\n"
        for flow in (-4, -2, -1, 0, 1, 2, 4)
        for root in [0.4 * math.sqrt(abs(flow))]
        for noise in (-1e-4, 1e-4)
    )
    body = 'curve = { range = ["-4 L/min", "4 L/min"] }'
    record = mc.calibrate(small_job(tmp_path, "flowmeter", body, readings, 'u = "1 %"'))
    assert codes(record) == ["points-excluded"] and len(record.points) == 6
