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


def test_rows_that_were_meant_as_one_point_are_noticed(gauge):
    rows = ("0.001,0.00,up", "5.002,5.01,up", "5.004,5.08,down", "0.002,0.04,down")
    header = "reference [bar],indication [bar],direction"
    assert "ungrouped-readings" in codes(gauge("\n".join([header, *rows])))
    record = gauge("\n".join([f"point,{header}", *(f"{n},{row}" for n, row in zip("1221", rows, strict=True))]))
    assert not codes(record) and record.points[1].hysteresis == pytest.approx(0.068)
    assert record.characteristics["zero_deviation"].value == pytest.approx(0.039)


def test_two_rows_of_means_keep_their_own_scatter(gauge):
    (point,) = gauge("reference [bar],indication [bar],sd [bar],n\n5,5.01,0.2,4\n5,5.01,0.2,4\n").points
    assert (point.budget[0].u, point.budget[0].dof) == (pytest.approx(0.2 / math.sqrt(8)), 6)


def test_a_point_that_failed_before_an_adjustment_must_be_measured_after_it(gauge):
    readings = "reference [bar],indication [bar],stage\n0,0,before\n5,5.3,before\n10,10,before\n0,0,after\n"
    limit = 'conformity = { mpe = "0.1 bar" }'
    with pytest.raises(mc.InputError, match="5 bar did not pass before the adjustment"):
        gauge(readings, limit)
    assert codes(gauge(readings + "10,10,after\n", limit)) == ["not-assessed"]
    assert not codes(gauge(readings + "5.02,5.02,after\n", limit))


@pytest.mark.parametrize(
    ("readings", "body", "advice"),
    [
        ("Indicação (bar);Padrão 1;Leitura 1\n5;5,15;5,0\n", "", "some series are the standard's"),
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
