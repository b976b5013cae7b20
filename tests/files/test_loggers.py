import pytest

import metrocal as mc
from tests.support import codes, read, shared, small_job


@pytest.mark.parametrize(
    "content",
    [
        "when,T\n2026-03-04 23:59:59,20.1\n2026-03-05 00:00:00.5,20.2",
        "when;T\n31/03/2026 23:59:59;20,1\n01/04/2026 00:00:00,5;20,2",
        "when\tT\n3/31/2026 11:59:59 PM\t20.1\n4/1/2026 12:00:00.5 AM\t20.2",
        "when T\n2026-03-04 23:59:59 20.1\n2026-03-05 00:00:00.5 20.2",
        "date,when,T\n2026-03-04,23:59:59,20.1\n2026-03-05,00:00:00.5,20.2",
        "when,T\n2026-03-04T23:59:59Z,20.1\n2026-03-04T21:00:00.5-03:00,20.2",
    ],
)
def test_times_count_in_seconds_from_the_first(content):
    table = read(content)
    assert (list(table["when"].to("s").magnitude), list(table["T"].magnitude)) == ([0, 1.5], [20.1, 20.2])


@pytest.mark.parametrize(
    ("times", "cause"),
    [(("01/02/2026 10:00:00", "02/02/2026 10:00:00"), "two ways"), (("10:00", "10:01"), "minutes and seconds")],
)
def test_times_with_two_readings(times, cause):
    with pytest.raises(mc.InputError, match=cause):
        read(f"when,T\n{times[0]},1\n{times[1]},2")["when"]


@pytest.mark.parametrize("rows", ["1.002,\t1.004\n2.003,\t2.007", "1,002,\t1,004\n2,003,\t0,5"])
def test_a_comma_and_a_tab_between_cells(rows):
    assert list(read(f"a,\tb\n{rows}")["a"].magnitude) == [1.002, 2.003]


def test_the_file_that_an_instrument_saved_so():
    assert mc.read_table(shared("data/as-saved/comma_and_tab.csv"))["I"].magnitude[0] == 19.663


@pytest.mark.parametrize("name", ["", "flow [L/s],", "flow [L/s]\n"])
def test_a_recording_on_one_line(name):
    samples = [number / 8 for number in range(3000)]
    table = read(name + ",".join(map(str, samples)) + ",")
    assert (table.names, list(table[1].magnitude)) == (("flow" if name else "1",), samples)


def test_a_labview_segment_may_start_with_optional_tags():
    segment = "{}Channels\t1\nY_Unit_Label\tVolts\nX0\t{}\nDelta_X\t0.5\n***End_of_Header***\n"
    segment += "X_Value\tv\n\t1\n\t2\n\n"
    tags = "Test_Numbers\t7\nUUT_S/N\t1234\n"
    head = "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t.\n***End_of_Header***\n\n"
    table = read(head + segment.format(tags, 0) + segment.format(tags, 1))
    assert (list(table["v"].magnitude), list(table["time"].magnitude)) == ([1, 2, 1, 2], [0, 0.5, 1, 1.5])


@pytest.mark.parametrize("code", ["9.9E+37", "-9.9e37", "+9.91000000E+37", "3.4028235E38", "-9999"])
def test_an_overload_is_no_reading(code):
    with pytest.raises(mc.InputError, match=r"row 3.*code for an overload"):
        read(f"a,b\n1,2.5\n2,{code}\n3,4.5\n4,5.5", empty="skip")["b"]


def test_9999_is_a_reading_among_its_like():
    assert read("a,b\n1,2500\n2,9999\n3,5000\n4,7500")["b"].magnitude[1] == 9999


@pytest.mark.parametrize(("codec", "name"), [("cp850", "ms-dos"), ("mac-roman", "macintosh")])
@pytest.mark.parametrize("heading", ["Padrão", "T (°C)", "Indicação", "Referência", "Válvula"])
def test_another_code_page_needs_its_setting(codec, name, heading):
    content = f"{heading};b\n1;2\n3;4"
    with pytest.raises(mc.InputError, match="Set encoding"):
        read(content.encode(codec))
    assert read(content.encode(codec), encoding=name).names == read(content).names


@pytest.mark.parametrize(
    "heading", ["PRESSÃO", "Nº", "1ª leitura", "µV", "m³/h", "Måling", "Größe", "l’air", "É"]
)
def test_windows_text_needs_none(heading):
    assert read(f"{heading};b\n1;2\n3;4".encode("cp1252")).names == read(f"{heading};b\n1;2\n3;4").names


def test_units_in_the_cells():
    table = read("Função;Padrão;Leitura\nDCV;190 mV;0,191 V\nDCV;1,9 V;1,902 V")
    assert (list(table[2].to("mV").magnitude), list(table[3].to("V").magnitude)) == (
        [190, 1900],
        [0.191, 1.902],
    )


def test_gaps_are_skipped_on_request(tmp_path, run):
    content = "x,y\n1,2\n2,\n3,6.1\nNaN,8\n5,10\n6,12.1"
    table = read(content, empty="skip")
    assert (list(table["x"].magnitude), codes(table)) == ([1, 3, 5, 6], ["missing-reading"])
    (path := tmp_path / "gaps.csv").write_text(content)
    fit = ("fit", path, "--x", "x", "--y", "y", "--save", tmp_path / "curve.json")
    assert run(*fit).status == 2
    assert "not read: 3, 5." in run(*fit, "--empty", "skip").err
    assert len(run("apply", tmp_path / "curve.json", path, "--x", "x", "--empty", "skip").out.splitlines()) == 6


@pytest.mark.parametrize(
    ("heading", "unit"), [("C", "°C"), ("F", "°F"), ("F", "F"), ("g", "g"), ("g", "gn"), ("C", "C")]
)
def test_a_letter_in_a_heading_is_what_the_job_needs(heading, unit, tmp_path):
    readings = f"reference ({heading}),indication ({heading})\n1,1.1"
    job = small_job(tmp_path, "indication", "", readings, f'u = "0.1 {unit}"')
    assert mc.calibrate(job).points[0].unit == unit


def test_the_job_overrides_a_heading_and_says_so(tmp_path):
    body = '[readings]\nfile = "readings.csv"\nunits = { indication = "kPa" }'
    record = mc.calibrate(small_job(tmp_path, "indication", body, "reference (kPa),indication (Meter)\n1,1.1"))
    assert (record.points[0].unit, "unit-overridden" in codes(record)) == ("kPa", True)
