import math

import pytest

import metrocal as mc
from tests.procedures.test_transducer import labels
from tests.support import EXAMPLES, ROOT, codes, small_job

PIECES = """name = "Set"
pieces = [
    { name = "100", nominal = "100 g", correction = "1 mg", U = "0.2 mg", k = 2 },
    { name = "200", nominal = "200 g", correction = "-3 mg", U = "0.4 mg", k = 2 },
    { name = "200*", nominal = "200 g", correction = "5 mg", U = "0.4 mg", k = 2 },
]"""
SENSOR = "reference [bar],signal [mA]\n0,4.000\n5,12.001\n7.5,15.999\n10,20.000\n"


def indication(folder, readings, standard, body=""):
    return mc.calibrate(small_job(folder, "indication", body, readings, standard))


def test_pieces_add_with_their_corrections_and_uncertainties(tmp_path):
    readings = "pieces,reference [g],indication\n100 + 200*,300,300\n200,200,200\nnone,0,0\n"
    points = indication(tmp_path, readings, PIECES, 'item = { resolution = "1 mg" }').points
    assert [point.reference for point in points] == pytest.approx([0, 199.997, 300.006], abs=1e-9)
    assert labels(points[2])["Set"] == pytest.approx(0.0003)


def test_the_only_pieces_that_make_a_load_are_found(tmp_path):
    (point,) = indication(tmp_path, "reference [kg],indication\n0.5,0.5\n", PIECES).points
    assert (point.reference, point.u) == pytest.approx((0.500003, 5e-7), rel=1e-9)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (",150", "never interpolated"),
        (",300", "can be the pieces"),
        ("100 + 100,200", "twice in one load"),
        ("50,50", 'no piece "50"'),
        ("100 + 200,400", "make 300 g"),
    ],
)
def test_a_load_that_the_pieces_do_not_make(row, cause, tmp_path):
    readings = f"pieces,reference [g],indication\n{row},1\n"
    if row.startswith(","):
        readings = readings.replace("pieces,", "").replace("\n,", "\n")
    with pytest.raises(mc.InputError, match=cause):
        indication(tmp_path, readings, PIECES)


def test_a_table_that_may_list_weights_needs_its_kind(tmp_path):
    rows = (
        f'{{ reading = "{m} g", correction = "{c} g", U = "1 mg", k = 2 }}' for m, c in ((1, 1), (2, 2), (5, 0))
    )
    table, readings = f"table = [{', '.join(rows)}]", "reference [g],indication\n3,3\n"
    with pytest.raises(mc.InputError, match="Say which it is"):
        indication(tmp_path, readings, table)
    kinds = ("measures", "indicator")
    found = [indication(tmp_path, readings, f'{table}\nkind = "{kind}"').points[0].reference for kind in kinds]
    assert found == pytest.approx([3 + 1 + 2, 3 + 2 * 2 / 3])


@pytest.mark.parametrize(("k", "dof"), [(2, None), (2.87, 4), (4.53, 2), (2.28, 10), (3, None), (1.96, None)])
def test_k_implies_degrees_of_freedom(k, dof, tmp_path):
    """JCGM 100, table G.2."""
    (point,) = indication(tmp_path, "reference [V],indication\n1,1\n", f'U = "0.1 V"\nk = {k}').points
    assert point.dof == (dof and pytest.approx(dof))


def test_a_standards_sizes_refer_to_its_own_scale_in_its_own_unit(tmp_path):
    standard = 'name = "S"\nU = "0.01 % of full scale + 2 digits"\nk = 2'
    standard += '\nrange = ["0 MPa", "7 MPa"]\nresolution = "1 kPa"'
    item = 'item = { range = ["0 bar", "10 bar"], resolution = "0.1 bar" }'
    (point,) = indication(tmp_path, "reference [bar],indication\n5,5\n", standard, item).points
    assert labels(point)["S"] == pytest.approx((0.007 + 0.02) / 2)
    assert labels(point)["Resolution of S"] == pytest.approx(0.01 / math.sqrt(12))


def test_the_meter_that_reads_the_signal(tmp_path):
    meter = (
        '[[standards]]\nname = "Meter"\nof = "indication"\nU = "0.1 % of reading"\nk = 2\ncorrection = "10 µA"'
    )
    record = mc.calibrate(small_job(tmp_path, "transducer", meter, SENSOR, 'U = "0.001 bar"\nk = 2'))
    assert record.points[-1].signal.value == pytest.approx(20.01)
    assert labels(record.points[-1])["Meter"] == pytest.approx(0.01 * 10 / 16, rel=1e-3)


def test_two_standards_cannot_share_a_name(tmp_path):
    standard = 'name = "S"\nU = "1 V"\nk = 2'
    with pytest.raises(mc.InputError, match="another standard is called"):
        indication(tmp_path, "reference [V],indication\n1,1\n", f"{standard}\n[[standards]]\n{standard}")


def test_one_standards_error_cancels_in_a_difference_and_its_rounding_does_not(tmp_path):
    budget = """[budget]
    equation = "m = full - empty"
    inputs.full = { value = "30 g", standard = "B" }
    inputs.empty = { value = "20 g", standard = "B" }"""
    standard = 'name = "B"\nU = "0.1 % of reading + 5 mg"\nk = 2\nresolution = "1 mg"'
    record = mc.calibrate(small_job(tmp_path, "equation", budget, standard=standard))
    assert record.points[0].u == pytest.approx(math.sqrt(0.005**2 + 2 * 0.001**2 / 12))
    assert codes(record) == ["shared-standard"]


@pytest.mark.parametrize("version", ["0.1.0", "this"])
def test_a_records_curve_has_the_uncertainty_of_its_certificate(version, tmp_path):
    """Ferreira et al. give u = 0.72 kPa at 26.7 kPa. As a standard, the record gives no more than that."""
    source = ROOT / "tests/formats/1/record.json"
    if version == "this":
        (source,) = mc.certify(EXAMPLES / "manovacuometer/job.toml", tmp_path, formats="json").files
    curve = mc.load_curve(source)
    u = mc.evaluate(curve.predict("2.4955 V")).u.magnitude
    assert u == pytest.approx(0.72, abs=0.005)
    assert curve.apply(mc.quantity([2.4955], "V"))[1].magnitude == pytest.approx([u])
    readings = "reference [V],indication [kPa]\n2.4955,26.5\n"
    (point,) = indication(tmp_path, readings, f"source = '{source}'", "simulated = true").points
    assert point.u == pytest.approx(u, rel=1e-4)


def test_a_source_corrects_each_direction_by_its_own_error(tmp_path):
    readings = "reference [bar],up,down\n0,0,0\n4.98,5,5.04\n10,10.04,10.04\n"
    own = indication(tmp_path, readings, 'U = "0.002 bar"\nk = 2', 'item = { range = ["0 bar", "10 bar"] }')
    (tmp_path / "source.json").write_text(own.to_json(), encoding="utf-8")
    readings = "reference [bar],indication,direction\n5,5,up\n5.04,5.04,down\n10.04,10,up\n"
    middle, top = indication(tmp_path, readings, 'source = "source.json"').points
    assert (middle.rising_error, middle.falling_error, top.error) == pytest.approx((0.02, 0.06, 0), abs=1e-9)


def test_two_standards_that_both_correct(tmp_path):
    with pytest.raises(mc.InputError, match="list all the pieces as one standard"):
        two_sets = f"{PIECES}\n[[standards]]\n{PIECES.replace('Set', 'Other')}"
        indication(tmp_path, "reference [g],indication\n100,100\n", two_sets)
    one = 'U = "1 mbar"\nk = 2\ncorrection = "0.03 bar"'
    record = indication(tmp_path, "reference [bar],indication\n5,5\n", f"{one}\n[[standards]]\n{one}")
    assert "corrections-added" in codes(record)


def test_a_meter_reads_the_signal_of_a_standard_with_a_curve(tmp_path):
    own = mc.calibrate(small_job(tmp_path, "transducer", "", SENSOR, 'U = "0.002 bar"\nk = 2'))
    (tmp_path / "source.json").write_text(own.to_json(), encoding="utf-8")
    meter = 'source = "source.json"\n[[standards]]\nname = "DMM"\nU = "0.032 mA"\nk = 2\ncorrection = "0.16 mA"'
    (point,) = indication(tmp_path, "reference [mA],indication [bar]\n12,5\n", meter).points
    assert (point.reference, labels(point)["DMM"]) == pytest.approx((5.1, 0.01), rel=1e-3)
    readings, in_shares = "reference [mA],indication [bar]\n12,5\n", meter.split("U =")[0] + 'u = "0.1 %"'
    with pytest.raises(mc.InputError, match="stated only in shares"):
        indication(tmp_path, readings, in_shares)
    (point,) = indication(tmp_path, readings, in_shares + '\nrange = ["0 mA", "24 mA"]').points
    assert labels(point)["DMM"] == pytest.approx(0.012 * 10 / 16, rel=1e-3)


def test_a_table_of_true_values_with_errors(tmp_path):
    table = "Valor de referência (bar);Erro (bar);U (bar);k;veff\n0;0;0,1;2;>100\n10;1;0,1;2;>100\n"
    (tmp_path / "table.csv").write_text(table, encoding="utf-8")
    (point,) = indication(tmp_path, "reference [bar],indication\n5.5,5\n", 'table = "table.csv"').points
    assert (point.reference, point.dof) == pytest.approx((5, 100))


@pytest.mark.parametrize(
    ("coverage", "expanded"), [("p = 0.99", 0.025758), ("monte_carlo = { trials = 10000 }", 0.02)]
)
def test_the_capability_holds_at_any_coverage(coverage, expanded, tmp_path):
    body = f'{coverage}\nlaboratory = {{ cmc = "0.02 bar" }}'
    (point,) = indication(tmp_path, "reference [bar],indication\n5,5\n", 'u = "1 mbar"', body).points
    assert pytest.approx(expanded, rel=1e-4) == point.U
    assert point.low is None or max(-point.low, point.high) == pytest.approx(expanded)


def test_each_piece_of_a_load_has_the_drift(tmp_path):
    (point,) = indication(tmp_path, "reference [g],indication\n500,500\n", PIECES + '\ndrift = "1 mg"').points
    assert labels(point)["Drift of Set"] == pytest.approx(0.003 / math.sqrt(3))


def test_a_correction_in_per_cent(tmp_path):
    standard = 'U = "0.1 %"\nk = 2\ncorrection = "-0.4 %"'
    (point,) = indication(tmp_path, "reference [L],indication\n50,50\n", standard).points
    assert point.reference == pytest.approx(49.8)


def test_a_table_with_a_series_for_each_direction(tmp_path):
    table = "sentido,leitura [bar],correção,U,k\n" + "".join(
        f"{way},{at},{correction},0.01,2\n"
        for way, correction in (("up", 0.1), ("down", 0.3))
        for at in (0, 10)
    )
    (tmp_path / "table.csv").write_text(table, encoding="utf-8")
    (point,) = indication(tmp_path, "reference [bar],up,down\n5,5,5\n", 'table = "table.csv"').points
    assert (point.rising_error, point.falling_error) == pytest.approx((-0.1, -0.3))


@pytest.mark.parametrize("body", ["", 'laboratory = { cmc = "0.05 bar" }'])
def test_a_stored_curve_gives_its_certificates_expanded_uncertainty(body, tmp_path):
    readings = "reference [bar],run 1 [mA],run 2,run 3\n0,4,4.01,4.004\n5,12.03,12.02,12.024\n"
    readings += "7.5,16,16.01,16.003\n10,20,20.01,19.996\n"
    record = mc.calibrate(small_job(tmp_path, "transducer", body, readings, 'U = "0.002 bar"\nk = 2'))
    (tmp_path / "record.json").write_text(record.to_json(), encoding="utf-8")
    curve = mc.load_curve(tmp_path / "record.json")
    for point in record.points:
        assert point.k > 2.2
        again = mc.evaluate(curve.predict(f"{point.signal.value} mA"))
        assert again.U.magnitude == pytest.approx(point.U, rel=0.01)
