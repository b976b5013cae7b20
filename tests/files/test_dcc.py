"""Other laboratories' Digital Calibration Certificates as standards."""

import datetime

import numpy as np
import pytest
from lxml import etree

import metrocal as mc
from tests.support import ROOT, copy_job, shared, small_job

JOBS = ROOT / "tests/files/jobs"


def quantity(kind, values, unit, U=None, name=""):
    uncertainty = f"<si:expandedUncXMLList><si:uncertaintyXMLList>{U}</si:uncertaintyXMLList>" * bool(U)
    uncertainty += "<si:coverageFactorXMLList>2</si:coverageFactorXMLList></si:expandedUncXMLList>" * bool(U)
    attribute = f' refType="basic_{kind}"' if kind else ""
    return (
        f"<dcc:quantity{attribute}><dcc:name><dcc:content>{name}</dcc:content>"
        f"</dcc:name><si:realListXMLList><si:valueXMLList>{values}</si:valueXMLList><si:unitXMLList>\\{unit}"
        f"</si:unitXMLList>{uncertainty}</si:realListXMLList></dcc:quantity>"
    )


@pytest.fixture
def against(tmp_path):
    def points(readings, *tables, more="", body="", item="X"):
        """Each table is its title and its quantities."""
        results = "".join(
            f"<dcc:result><dcc:name><dcc:content>{title}</dcc:content></dcc:name><dcc:data><dcc:list>"
            f"{''.join(quantities)}</dcc:list></dcc:data></dcc:result>"
            for title, *quantities in tables
        )
        (tmp_path / "s.xml").write_text(
            '<dcc:digitalCalibrationCertificate xmlns:dcc="https://ptb.de/dcc" xmlns:si="https://ptb.de/si">'
            f"<dcc:items><dcc:item><dcc:name><dcc:content>{item}</dcc:content></dcc:name></dcc:item></dcc:items>"
            f"<dcc:results>{results}</dcc:results></dcc:digitalCalibrationCertificate>",
            encoding="utf-8",
        )
        return mc.calibrate(
            small_job(tmp_path, "indication", body, readings, f'source = "s.xml"\n{more}')
        ).points

    return points


def test_the_date_of_recalibration_ends_its_validity():
    with pytest.raises(mc.InputError, match="expired on 2024-03-01"):
        mc.calibrate(JOBS / "dcc_content")


def test_its_errors_are_taken_off():
    (point,) = mc.calibrate(JOBS / "dcc_in_a_new_process").points
    assert point.reference == pytest.approx(50)


def test_results_that_go_up_and_down(against):
    shown = quantity("measuredValue", "29.8 59.8 90.5 60.8 30.4", "percent", 0.6)
    table = ("", quantity("referenceValue", "30 60 90 60 30", "percent"), shown)
    (point,) = against("reference [%RH],indication,direction,point\n59.8,60,up,1\n60.8,60,down,1", table)
    assert (point.rising_error, point.falling_error) == pytest.approx((0, 0), abs=1e-12)
    (point,) = against("reference [%RH],indication\n60.3,60", table)
    assert (point.error, point.u) == pytest.approx((0, np.hypot(0.3, 0.5 / 3**0.5)), abs=1e-12)
    assert len({round(each.reference, 1) for each in mc.calibrate(JOBS / "dcc_content/rh.toml").points}) == 2


def test_a_table_for_each_direction(against):
    tables = [
        (
            title,
            quantity("referenceValue", "0 10", "bar"),
            quantity("measurementError", f"{e} {e}", "bar", 0.01),
        )
        for title, e in (("Pressão crescente", 0.1), ("Pressão decrescente", 0.3))
    ]
    (point,) = against("reference [bar],up,down\n5,5,5", *tables)
    assert (point.rising_error, point.falling_error) == pytest.approx((0.1, 0.3))


@pytest.mark.parametrize("base", [("referenceValue", "50 100"), ("measuredValue", "50.5 102")])
def test_relative_errors(against, base):
    table = ("", quantity(*base, "litre"), quantity("measurementError", "1 2", "percent", 0.2))
    (point,) = against("reference [L],indication\n102,100", table, more='kind = "indicator"')
    assert (point.reference, point.u) == pytest.approx((100, 0.1))


def test_measures_that_state_a_value():
    weight, resistor = (mc.calibrate(JOBS / f"dcc_of_a_measure/{name}.toml") for name in ("weight", "resistor"))
    assert (weight.points[0].reference, resistor.points[0].reference) == pytest.approx(
        (1.00000031, 10.000021), rel=1e-12
    )


def test_a_set_of_weights_has_a_result_for_each(against):
    pieces = [
        (
            f"{mass} g",
            quantity("nominalValue", mass, "gram"),
            quantity("measuredValue", mass + 0.001, "gram", 2e-4),
        )
        for mass in (100, 200)
    ]
    (point,) = against("reference [g],indication\n300,300", *pieces)
    assert (point.reference, point.u) == pytest.approx((300.002, 2e-4), rel=1e-9)


def test_a_sign_is_never_guessed(against):
    with pytest.raises(mc.InputError, match='kind = "indicator"'):
        mc.calibrate(JOBS / "dcc_sign")
    nominal, error = (
        quantity("nominalValue", "5 10", "gram"),
        quantity("measurementError", "0.1 0.1", "gram", 0.01),
    )
    readings = "reference [g],indication\n10,10"
    with pytest.raises(mc.InputError, match='kind = "measures"'):
        against(readings, ("", nominal, error))
    found = [
        against(readings, ("", nominal, error), more=f'kind = "{k}"')[0].reference
        for k in ("measures", "indicator")
    ]
    assert found == pytest.approx([10.1, 9.9])
    with pytest.raises(mc.InputError, match="are not its indications less"):
        against(
            readings,
            (
                "",
                quantity("referenceValue", "5 10", "gram"),
                quantity("measuredValue", "4.9 9.9", "gram"),
                error,
            ),
        )


def test_quantities_with_no_reftype_are_chosen_by_their_unit_or_named(against):
    both = [quantity("", "100.01", "ohm", 0.002, "R, 1 mA"), quantity("", "2.5", "volt", 0.1, "Drop")]
    readings, body = "reference [Ω],indication\n100,100", 'item.resolution = "1 mΩ"'
    assert against(readings, ("", *both), body=body)[0].reference == pytest.approx(100.01)
    three = ("", *both, quantity("", "100.03", "ohm", 0.002, "R, 10 mA"))
    with pytest.raises(mc.InputError, match=r'"R, 1 mA".*"R, 10 mA".*series'):
        against(readings, three, body=body)
    assert against(readings, three, more='series = "R, 10 mA"')[0].reference == pytest.approx(100.03)


@pytest.mark.parametrize(
    ("name", "readings", "expected"),
    [
        ("dcc_gp_humidity_v1.0", "[%RH],indication,direction,point\n80.3,80,up,1\n81.3,80,down,1", 80.05),
        ("dcc_gp_temperature_typical_v12", "[°C],indication\n100.06,100", 99.971),
        ("dcc_gp_temperature_typical_adjustment_v12", "[°C],indication\n100.06,100", 99.971),
        ("inmetro_resistor", "[kΩ],indication\n100,100", 100.000134),
        ("dcc_gp_temperatur_resistance_v12", "[°C],indication\n20,20", 'procedure = "transducer"'),
        ("inmetro_table", "[V],indication\n1,1", "as an input of an equation"),
    ],
)
def test_published_examples_serve_or_say_what_to_write(name, readings, expected, tmp_path):
    source = f"source = '{shared(f'data/dcc/examples/{name}.xml')}'"
    job = small_job(tmp_path, "indication", "", f"reference {readings}", source)
    if isinstance(expected, str):
        with pytest.raises(mc.InputError, match=expected):
            mc.calibrate(job)
        return
    record = mc.calibrate(job)
    assert record.points[0].reference == pytest.approx(expected, rel=1e-9)
    assert record.standards[0].valid_until in (None, datetime.date(1959, 10, 22))


@pytest.mark.parametrize("signal", ["V", "°F"])
def test_our_own_dcc_has_a_curve_in_fahrenheit_on_the_celsius_scale(signal, tmp_path):
    job = copy_job("weight", tmp_path)
    text = job.read_text(encoding="utf-8").split("[[standards]]")[0].replace('"equation"', '"transducer"')
    text += '[[standards]]\nname = "S"\ncertificate = "1"\nissuer = "I"\nU = "0.2 °F"\nk = 2\n'
    job.write_text(f'{text}[readings]\nfile = "r.csv"', encoding="utf-8")
    x, y = np.array([1.0, 2.1, 2.9, 4.0]), np.array([50, 100, 150, 200])
    rows = "".join(f"{b},{a}\n" for a, b in zip(x, y, strict=True))
    (job.parent / "r.csv").write_text(f"reference [°F],signal [{signal}]\n{rows}", encoding="utf-8")
    (dcc,) = mc.certify(job, tmp_path, formats="dcc").files
    stated = {
        each.findtext("{*}name/{*}content"): (
            each.findtext(".//{*}value"),
            each.findtext(".//{*}valueStandardMU"),
        )
        for each in etree.parse(dcc).iter("{*}quantity")
    }
    line, covariance = np.polyfit((x - 32) / 1.8 if signal == "°F" else x, (y - 32) / 1.8, 1, cov=True)
    found = np.array([stated["slope"], stated["intercept"]], dtype=float)
    assert found == pytest.approx(np.c_[line, np.sqrt(np.diag(covariance))])


def test_a_relative_humidity_is_no_relative_error(against):
    error = quantity("measurementError", "1 1", "percent", 0.8, "Error of relative humidity")
    (point,) = against(
        "reference [%RH],indication\n51,50", ("", quantity("referenceValue", "20 80", "percent"), error)
    )
    assert (point.reference, point.u) == pytest.approx((50, 0.4))


@pytest.mark.parametrize(
    ("item", "nominal", "measured", "true"),
    [("Decade resistor", "0 10", "0.02 10.02", 10.02), ("Digital ohmmeter", "10", "10.02", None),
     ("Source", "0 10", "0 10.02", None), ("Weight indicator", "5 10", "5 10.02", None)],
)  # fmt: skip
def test_the_name_of_the_item_gives_the_sign_or_the_job_must(against, item, nominal, measured, true):
    table = ("", quantity("nominalValue", nominal, "ohm"), quantity("measuredValue", measured, "ohm", 0.002))
    readings = "reference [Ω],indication\n10,10"
    if true is None:
        with pytest.raises(mc.InputError, match="kind ="):
            against(readings, table, item=item)
    else:
        assert against(readings, table, item=item)[0].reference == pytest.approx(true)


@pytest.mark.parametrize("item", ["X", "Conjunto de pesos"])
def test_weights_with_conventional_values_and_errors(against, item):
    named = {"Valor nominal": "50 100", "Valor convencional": "50.001 100.002"}
    table = (
        "",
        *(quantity("", v, "gram", name=n) for n, v in named.items()),
        quantity("", "0.001 0.002", "gram", 1e-4, "Erro"),
    )
    assert against("reference [g],indication\n150,150", table, item=item)[0].reference == pytest.approx(
        150.003, abs=1e-9
    )


def test_a_blocks_deviation_is_not_its_length(against):
    deviation = quantity("measuredValue", "0.12", "micro\\metre", 0.03, "Deviation of central length")
    table = ("", quantity("nominalValue", "50", "milli\\metre"), deviation)
    (point,) = against("reference [mm],indication\n50,50", table, item="Gauge block")
    assert point.reference == pytest.approx(50.00012, abs=1e-9)


def test_points_that_are_close_stay_apart(against):
    references = quantity("referenceValue", "273.15 308.15 309.15 310.15 373.15", "kelvin")
    table = ("", references, quantity("measurementError", "0 0.01 0.02 0.08 0.1", "kelvin", 0.02))
    (point,) = against("reference [K],indication\n310.23,310", table)
    assert (point.reference, point.u) == pytest.approx((310.15, 0.01), abs=1e-9)


def test_each_frequency_is_a_series(against):
    columns = (
        quantity("", "50 1000 50 1000", "hertz", name="f"),
        quantity("referenceValue", "1 1 10 10", "volt"),
    )
    table = ("", *columns, quantity("measurementError", "0 0.03 0 0.3", "volt", 0.001))
    with pytest.raises(mc.InputError, match=r"f 50 Hz.*f 1000 Hz"):
        against("reference [V],indication\n10,10", table)
    assert against("reference [V],indication\n10.3,10", table, more='series = "f 1000 Hz"')[
        0
    ].reference == pytest.approx(10)


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        (
            ("referenceValue", "0 10", "bar"),
            ("measurementError", "1 1", "percent", 0.1, "% of full scale"),
            "share of a range",
        ),
        (("", "5 10", "bar", None, "Set"), ("", "5.1 10.1", "bar", 0.1, "Seen"), "how"),
        (
            ("referenceValue", "0 10", "bar"),
            ("measurementError", "1 1", "percent", 0.1, "Abweichung in % v.E."),
            "share of a range",
        ),
        (("referenceValue", "0 10", "bar"), ("measurementError", "1 1", "bar", 0.1, "Correção"), "other sign"),
    ],
)
def test_what_has_two_readings_is_refused(against, first, second, cause):
    with pytest.raises(mc.InputError, match=cause):
        against("reference [bar],indication\n10,10", ("", quantity(*first), quantity(*second)))


def test_a_column_for_each_direction(against):
    errors = [
        quantity("measurementError", f"{e} {e}", "bar", 0.01, name)
        for name, e in (("Erro subida", 0.1), ("Erro descida", 0.3))
    ]
    (point,) = against(
        "reference [bar],up,down\n5,5,5", ("", quantity("referenceValue", "0 10", "bar"), *errors)
    )
    assert (point.rising_error, point.falling_error) == pytest.approx((0.1, 0.3))


def test_ranges_are_not_interpolated_across(against):
    columns = (
        quantity("", "2 2 20 20", "volt", name="Faixa"),
        quantity("", "1 1.9 10 19", "volt", name="Valor indicado"),
    )
    with pytest.raises(mc.InputError, match="Faixa 2 V"):
        against("reference [V],indication\n5,5", ("", *columns, quantity("", "0 0 0 0", "volt", 0.001, "Erro")))


def test_an_indicated_value_of_a_measure_less_its_error_is_its_true_one(against):
    table = (
        "",
        quantity("", "10 100", "ohm", name="Valor indicado"),
        quantity("", "0.01 0.05", "ohm", 0.002, "Erro"),
    )
    (point,) = against("reference [Ω],indication\n100,100", table, more='kind = "measures"')
    assert point.reference == pytest.approx(99.95)


def test_no_column_of_results_is_passed_over(against):
    names = ("Referência", "Indicação", "Indicação após ajuste")
    with pytest.raises(mc.InputError, match="após ajuste"):
        against(
            "reference [bar],indication\n5,5",
            ("", *(quantity("", "0 10", "bar", 0.01, name) for name in names)),
        )


def test_a_weight_as_it_was_left(against):
    nominal = quantity("nominalValue", "100", "gram")
    masses = {"Antes do ajuste": 99.95, "Após o ajuste": 100.003}
    tables = [(title, nominal, quantity("measuredValue", mass, "gram", 1e-3)) for title, mass in masses.items()]
    assert against("reference [g],indication\n100,100", *tables)[0].reference == pytest.approx(
        100.003, abs=1e-9
    )


def test_a_vacuum_takes_the_mean_of_its_directions(against):
    errors = quantity("measurementError", "0 -0.01 0 -0.03 0", "bar", 0.002)
    table = ("", quantity("measuredValue", "0 -0.4 -0.8 -0.4 0", "bar"), errors)
    (point,) = against("reference [bar],up,down\n-0.4,-0.38,-0.38", table, more='kind = "indicator"')
    assert (point.rising_error, point.falling_error) == pytest.approx((0, 0), abs=1e-12)


def test_absolute_pressures_do_not_correct_gauge_ones(against):
    references = quantity("referenceValue", "1 3", "bar", name="Reference absolute pressure")
    with pytest.raises(mc.InputError, match="atmospheric"):
        against(
            "reference [barg],indication\n2,2",
            ("", references, quantity("measurementError", "0 0.1", "bar", 0.01)),
        )
