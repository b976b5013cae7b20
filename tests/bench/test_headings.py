"""What headers of several rows, titles of blocks and columns of words or settings say of the readings."""

import math

import pytest

import metrocal as mc
from tests.support import codes, small_job

LIMIT = 'conformity = { mpe = "0.1 bar" }\n'
STANDARD = 'U = "0.002 bar"\nk = 2'


@pytest.fixture
def gauge(tmp_path):
    return lambda readings, body=LIMIT, standard=STANDARD: mc.calibrate(
        small_job(tmp_path, "indication", body, readings, standard)
    )


def errors(record):
    return {(point.stage or point.group, round(point.reference, 1)): point.error for point in record.points}


@pytest.mark.parametrize(
    "readings",
    [
        ";Antes;;Após o ajuste;\nPadrão (bar);Leitura 1;Leitura 2;Leitura 1;Leitura 2\n5;5,3;5,5;5,0;5,02",
        "Padrão (bar);Sem ajuste;;Com ajuste;\n;Leitura 1;Leitura 2;Leitura 3;Leitura 4\n5;5,3;5,5;5,0;5,02",
        "Padrão (bar);Como encontrado;;Como deixado;\n;1;2;1;2\n5;5,3;5,5;5,0;5,02",
        "Padrão (bar);Série;Leitura\n5;antes;5,3\n5;antes;5,5\n5;depois;5,0\n5;depois;5,02",
    ],
)
def test_a_stage_is_known_wherever_it_is_said(gauge, readings):
    record = gauge(readings)
    assert errors(record) == pytest.approx({("before", 5): 0.4, ("after", 5): 0.01})
    assert record.conformity.verdict == "pass"


@pytest.mark.parametrize(
    "readings",
    [
        ";Subida;;Descida;\nPadrão (bar);1;2;1;2\n5;5,0;5,02;5,08;5,06",
        "Padrão (bar);Sentido;Leitura\n5;A;5,0\n5;D;5,08\n5;A;5,02\n5;D;5,06",
        "Padrão (bar);M1 ↑;M2 ↓;M3 ↑;M4 ↓\n5;5,0;5,08;5,02;5,06",
        "Padrão (bar);Ciclo;Leitura\n5;Subida 1;5,0\n5;Descida 1;5,08\n5;Subida 2;5,02\n5;Descida 2;5,06",
    ],
)
def test_a_direction_is_known_wherever_it_is_said(gauge, readings):
    assert gauge(readings).points[0].hysteresis == pytest.approx(0.06)


def test_an_upper_row_says_whose_readings_they_are(gauge):
    header = ";Padrão (bar);;Instrumento (bar);\nPonto;Leitura 1;Leitura 2;Leitura 1;Leitura 2\n"
    record = gauge(header + "1;5,00;5,02;5,15;5,17\n2;9,00;9,02;9,01;9,03")
    assert errors(record) == pytest.approx({(None, 5): 0.15, (None, 9): 0.01})


def test_titles_part_blocks(gauge):
    record = gauge("Canal 1\nPadrão (bar);Leitura 1;Leitura 2\n5;5,2;5,2\n9;9;9\nCanal 2\n5;4,8;4,8\n9;9;9")
    assert [errors(record)[name, 5] for name in ("Canal 1", "Canal 2")] == pytest.approx([0.2, -0.2])


@pytest.mark.parametrize("column", ["Carga (ohm)", "Ensaio"])
def test_a_column_of_settings_parts_the_points(gauge, column):
    names = ("250", "600") if "ohm" in column else ("Transmissor novo", "Transmissor velho")
    rows = [f"{name};5;{shown}" for name, shown in zip(names, ("5,2", "4,8"), strict=True) for _ in range(3)]
    record = gauge(f"{column};Padrão (bar);Leitura\n" + "\n".join(rows))
    assert sorted(point.error for point in record.points) == pytest.approx([-0.2, 0.2])


def test_each_sense_of_a_wrench_is_a_series_of_its_own(gauge):
    record = gauge("Sentido;Padrão (bar);Leitura\nHorário;5;5,2\nAnti-horário;5;4,8")
    assert errors(record) == pytest.approx({("Horário", 5): 0.2, ("Anti-horário", 5): -0.2})


def test_a_share_of_full_scale_needs_the_range_of_each_row(gauge):
    body = 'item = { range = ["0 bar", "200 bar"] }\nconformity = { mpe = "0.5 % of full scale" }'
    with pytest.raises(mc.InputError, match=r'of the range "20 bar".*section'):
        gauge("Faixa;Padrão (bar);Leitura\n20 bar;10;10,5\n200 bar;100;100,5", body)


def test_mapping_one_direction_keeps_the_other(gauge):
    body = LIMIT + '[readings]\nfile = "readings.csv"\ncolumns = { rising = "A" }'
    assert gauge("Padrão (bar);A;Descida\n5;5,0;5,3", body).conformity.verdict == "fail"


def test_a_column_of_corrected_references_is_not_passed_over(gauge):
    with pytest.raises(mc.InputError, match="corrects the standard's readings"):
        gauge("Padrão (bar);Padrão corrigido (bar);Leitura\n5;5,2;5,0\n9;9,2;9,0")


def test_hysteresis_that_was_not_measured_everywhere_is_not_assessed(gauge):
    readings = "Padrão (bar);Leitura;Sentido\n0;0;subida\n3;3;subida\n9;9;subida\n6;6;descida\n0;0;descida"
    record = gauge(readings, 'conformity = { mpe = "0.1 bar", limits = { hysteresis = "0.1 bar" } }')
    assert "not-assessed" in {each.status for each in record.requirements if "ysteresis" in each.what}


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("etapa;leitura (bar);correção;U;k\nantes;0;1;0,1;2\ndepois;9;0;0,1;2", "as it was left"),
        ("leitura (bar);padrão;erro;U;k\n0;0,2;0,2;0,1;2\n9;9,3;0,3;0,1;2", "Reverse the signs"),
    ],
)
def test_a_standards_table_that_contradicts_itself(gauge, tmp_path, table, cause):
    (tmp_path / "standard.csv").write_text(table, encoding="utf-8")
    with pytest.raises(mc.InputError, match=cause):
        gauge("Padrão (bar);Leitura\n5;5,0", standard='table = "standard.csv"')


def test_the_unit_in_brackets_after_a_capital_u(gauge, tmp_path):
    (tmp_path / "standard.csv").write_text("leitura (bar);correção (bar);U (mbar);k\n0;0;8;2\n9;0;8;2", "utf-8")
    (point,) = gauge("Padrão (bar);Leitura\n5;5,0", standard='table = "standard.csv"').points
    assert point.u == pytest.approx(0.004)


def test_an_equations_readings_may_be_numbered_without_a_space(tmp_path):
    job = small_job(tmp_path, "equation", 'budget = { equation = "y = 2*V" }', "V1 [V],V2 [V]\n1,3\n", None)
    (point,) = mc.calibrate(job).points
    assert (point.value, point.u) == pytest.approx((4, 2 * math.sqrt(2) / math.sqrt(2)))


FOUR = "Padrão (bar);Leitura 1;Leitura 2;Leitura 3;Leitura 4\n5;5,2;5,2;4,8;4,8"


@pytest.mark.parametrize("names", [("Canal 1", "Canal 2"), ("Horário", "Anti-horário")])
def test_an_upper_row_parts_series_that_are_numbered_straight_through(gauge, names):
    found = errors(gauge(f";{names[0]};;{names[1]};\n{FOUR}"))
    assert found == pytest.approx({(names[0], 5): 0.2, (names[1], 5): -0.2})
    again = FOUR.replace("Leitura 3", "Leitura 1").replace("Leitura 4", "Leitura 2")
    assert errors(gauge(f";{names[0]};;{names[1]};\n{again}")) == found
    assert errors(gauge(f";Dia 1;;Dia 2;\n{FOUR}")) == pytest.approx({(None, 5): 0})


def test_a_chambers_temperatures_part_the_points_and_a_rooms_do_not(gauge):
    rows = "Temperatura (°C);Padrão (bar);Leitura\n{};5;5,2\n{};5;5,2\n{};5;4,8"
    found = errors(gauge(rows.format("15,0", "15,1", "35,2")))
    assert found == pytest.approx({("Temperatura 15 °C", 5): 0.2, ("Temperatura 35.2 °C", 5): -0.2})
    assert len(gauge(rows.format(21, 22, 24)).points) == 1


TWICE = "Padrão (bar);Leitura 1;Leitura 2;Obs\n5;5,2;5,21;\n{}5;5,0;5,01;{}"


@pytest.mark.parametrize(
    ("readings", "cause"),
    [
        (f";Frio;;Quente;\n{FOUR}", 'under "Frio"'),
        (TWICE.format("", "ponteiro trocado"), "suggests that they are not"),
        (TWICE.format("", "com outra mangueira"), "suggests that they are not"),
        (TWICE.format("# após o ajuste\n", ""), "delete the comment"),
        ("Padrão (bar);Leitura antes;Leitura depois\n10;0,35;10,02\n100;1,15;100,55", "of a register"),
        ("Padrão antes (bar);Indicação;Padrão depois\n0;0,6;0,14\n50;50,6;50,14", "each reading of the item"),
        ("Faixa;Padrão (bar);Leitura\n2;1,9;1,901\n200;190;190,1", "only coarser steps"),
        ("Resolução;Padrão (bar);Leitura\n0,001;1,9;1,901\n0,1;190;190,1", "not the resolution"),
        ("Padrão (bar);Zero;Leitura\n5;0,03;5,02\n9;0,02;9,01", "net readings"),
        ("Paquímetro;Blocos padrão classe 1\nPressão (bar);Leitura 1;Leitura 2\n5;5,1;5,1", "or be a title"),
        ("Unidade: kgf/cm²\nPadrão (bar);Leitura\n5;5,01\n9;9,02", "in the title's kgf/cm²"),
        ("Ciclo;Padrão (bar);Leitura\nPré-carga;5;5,1\n1;5;5,0\n2;5;5,0", "is no cycle"),
        ("Indicação (psi);Padrão (bar);Desvio padrão;n\n30;2,05;0,04;5", "may be in psi or in bar"),
        ("Padrão (bar);Leitura;Repetitividade\n2;2,03;0,05\n5;5,06;0,06", "left out of U"),
    ],
)
def test_what_speaks_against_a_reading_stops_it(gauge, readings, cause):
    with pytest.raises(mc.InputError, match=cause):
        gauge(readings, 'item = { resolution = "0.001 bar" }')


def test_a_remark_on_readings_that_agree_changes_nothing(gauge):
    assert len(gauge(TWICE.format("", "repetido").replace("5,2", "5,0")).points) == 1


@pytest.mark.parametrize(("name", "u"), [("Desvio padrão amostral", 0.03), ("Desvio padrão da média", 0.06)])
def test_the_scatter_behind_a_mean(gauge, name, u):
    (point,) = gauge(f"Padrão (bar);Média;{name};Nº de leituras\n5;5,06;0,06;4").points
    assert (point.error, point.u) == pytest.approx((0.06, math.hypot(u, 0.001)))


def test_corrections_are_added_once(gauge):
    readings, standard = "VVC (bar);Leitura\n5,2;5,7", STANDARD + '\ncorrection = "0.2 bar"\n'
    with pytest.raises(mc.InputError, match="may be corrected already"):
        gauge(readings, standard=standard)
    for said, error in (("true", 0.5), ("false", 0.3)):
        (point,) = gauge(readings, standard=f"{standard}corrected = {said}").points
        assert (point.error, point.u) == pytest.approx((error, 0.001))


@pytest.mark.parametrize(
    "table",
    [
        "leitura (bar);padrão (bar);U (bar);k\n0;0;0;2\n10;10,1;0,02;2",
        "leitura (bar);erro [% da leitura];U (% da leitura);k\n0;-1;0,2;2\n10;-1;0,2;2",
    ],
)
def test_a_standards_table_of_true_values_or_of_shares(gauge, tmp_path, table):
    (tmp_path / "standard.csv").write_text(table, encoding="utf-8")
    (point,) = gauge("Padrão (bar);Leitura\n5;5,0", standard='table = "standard.csv"').points
    assert (point.reference, point.u) == pytest.approx((5.05, 0.005))


def test_two_spellings_of_humidity_are_one_unit(gauge):
    record = gauge("Padrão (%UR);Leitura\n50;52", 'item = { resolution = "1 %RH" }', 'U = "1 %RH"\nk = 2')
    assert record.points[0].error == 2


@pytest.mark.parametrize("lower", ["-(0.2 % of reading + 0.01 bar)", "-0.2 % of reading - 0.01 bar"])
def test_a_negative_sum_as_a_limit(gauge, lower):
    readings = "Padrão (bar);Leitura\n10;10"
    assert gauge(readings, f'conformity = {{ lower = "{lower}" }}').points[0].lower == pytest.approx(-0.03)
    with pytest.raises(mc.InputError, match="or of the whole"):
        gauge(readings, 'conformity = { lower = "-0.2 % of reading + 0.01 bar" }')


@pytest.mark.parametrize("marks", ["Valor nominal", "Ponto"])
def test_a_reference_that_is_the_mean_of_the_series_makes_them_the_standards(gauge, marks):
    record = gauge(f"{marks} (bar);Leitura 1;Leitura 2;VVC (bar)\n20;21,1;21,3;21,2\n60;63,0;63,2;63,1")
    assert [point.error for point in record.points] == pytest.approx([-1.2, -3.1])


def test_a_mean_below_loads_named_min_and_max_is_left_out(gauge):
    rows = "Min;1;1\nA;3;3,1\nB;5;5,1\nMax;11;11,2\nMédia;5;5,1"
    record = gauge(f"Ponto;Padrão (bar);Leitura\n{rows}")
    assert [point.label for point in record.points] == ["Min", "A", "B", "Max"]


def test_a_middle_point_is_no_mean(gauge):
    assert len(gauge("Ponto;Padrão (bar);Leitura\nBaixo;10;10,0\nAlto;100;100,4\nMédio;55;55,2").points) == 3


@pytest.mark.parametrize(
    ("column", "names"), [("FP", ("1", "0,5 ind", "1,0")), ("Bico", "123"), ("Fase", "RST")]
)
def test_a_few_names_or_numbers_part_rows_that_each_have_repeats(gauge, column, names):
    rows = [f"{name};20;{shown};{shown}" for name, shown in zip(names, (21, 19, 20), strict=True)]
    record = gauge(f"{column};Padrão (bar);Leitura 1;Leitura 2\n" + "\n".join(rows))
    assert sorted(point.error for point in record.points) == [-1, 0, 1]


def test_rows_that_lie_far_apart_are_doubted(gauge):
    readings = "Padrão (bar);Leitura 1;Leitura 2\n5;5,20;5,21\n5;4,80;4,81"
    assert "unlike-repeats" in codes(gauge(readings))
    with pytest.raises(mc.InputError, match="Only their mean would be judged"):
        gauge(readings, 'conformity = { mpe = "0.1 bar", judge = "mean" }')


def test_a_column_of_corrections_must_agree_with_the_standards(gauge):
    readings, standard = "Padrão (bar);Correção do padrão;Leitura\n5;-0,20;5,0", STANDARD + "\ncorrection = "
    assert gauge(readings, standard=standard + '"-0.2 bar"').points[0].error == pytest.approx(0.2)
    with pytest.raises(mc.InputError, match="other corrections"):
        gauge(readings, standard=standard + '"-0.02 bar"')


def test_readings_that_step_with_an_unread_column_are_doubted(gauge):
    rows = "".join(f"{t};50;{shown}\n" for t, own in ((20, (51, 52, 51)), (23, (54, 54, 53))) for shown in own)
    record = gauge(f"Temperatura (°C);Padrão (bar);Leitura\n{rows}", 'item = { resolution = "1 bar" }')
    assert "unlike-repeats" in codes(record)


def test_mapped_series_keep_their_directions(gauge):
    body = '[readings]\nfile = "readings.csv"\ncolumns = { indication = [2, 3] }'
    assert gauge("Padrão (bar);Na subida;Na descida\n5;5,0;5,1", body).points[0].hysteresis == pytest.approx(
        0.1
    )


def test_short_names_are_repeats_where_their_mean_stands_beside_them(gauge):
    record = gauge("Padrão (bar);X1;X2;X3;Média\n5;5,01;5,13;5,01;5,05\n9;9,01;9,02;9,03;9,02")
    assert (record.conformity.verdict, len(record.points[0].readings)) == ("fail", 3)


@pytest.mark.parametrize("names", ["A1;D1;Média", "1ª medição;Repetição;2ª medição"])
def test_readings_under_unknown_names_are_not_passed_over(gauge, names):
    with pytest.raises(mc.InputError, match="seems to hold readings too"):
        gauge(f"Padrão (bar);{names}\n5;5,02;5,16;5,09\n9;9,01;9,07;9,04")


def test_a_column_that_says_whether_it_was_adjusted(gauge):
    rows = "Ajustado;Padrão (bar);Leitura 1;Leitura 2\n{};5;5,3;5,3\n{};5;5,0;5,0"
    assert gauge(rows.format("Não", "Sim")).conformity.verdict == "pass"
    with pytest.raises(mc.InputError, match="may tell of an adjustment"):
        gauge(rows.format("ainda não", "feito"))


def test_runs_at_flows_that_wander_are_one_point(gauge):
    rows = "".join(
        f"{flow};10;10,1\n" for flow in ("25,2", "26,9", "26", "40,3", "43,1", "41,7", 2480, 2310, 2400)
    )
    record = gauge(f"Vazão (L/h);Padrão (L);Leitura\n{rows}", "", 'U = "0.1 %"\nk = 2')
    assert [len(point.readings) for point in record.points] == [3, 3, 3]


def test_single_readings_in_sets_of_one_size_are_points(gauge):
    rows = "".join(f"{value};{value}\n" for value in (30.2, 31.3, 30.8, 60.1, 61.9, 60.4))
    assert [len(point.readings) for point in gauge(f"Padrão (bar);Leitura\n{rows}").points] == [3, 3]


def test_titles_and_labels_written_once_give_the_stage(gauge):
    titled = "Antes do ajuste\nPadrão (bar);Leitura\n5;5,3\n9;9,3\nApós o ajuste\n5;5,0\n9;9,0"
    labelled = "Etapa;Padrão (bar);Leitura\nAntes;5;5,3\n;9;9,3\nDepois;5;5,0\n;9;9,0"
    expected = {("before", 5): 0.3, ("before", 9): 0.3, ("after", 5): 0, ("after", 9): 0}
    assert errors(gauge(titled)) == errors(gauge(labelled)) == pytest.approx(expected)


def test_a_mapping_does_not_merge_series_of_different_things(gauge):
    body = 'item = { resolution = "0.01 bar" }\nconformity = { mpe = "0.1 bar", judge = "mean" }\n'
    body += '[readings]\nfile = "readings.csv"\ncolumns = { indication = [2, 3] }'
    rows = "\n5;5,2;4,8\n9;9,2;8,8"
    assert len(gauge(f"Padrão (bar);Leitura (horário);Leitura (anti-horário){rows}", body).points) == 4
    with pytest.raises(mc.InputError, match='"Leitura IN" and "Leitura OUT" are taken as repeats'):
        gauge(f"Padrão (bar);Leitura IN;Leitura OUT{rows}", body)
    with pytest.raises(mc.InputError, match='"T1" and "T2" are taken as repeats'):
        gauge(f"Padrão (bar);T1;T2{rows}", body)


def test_a_row_of_damaged_numbers_is_no_text(gauge):
    with pytest.raises(mc.InputError, match=r'row 3.*"\(2\)" is not a number'):
        gauge("Padrão (bar);Leitura\n5;5,0\n(2);(2,1)\n9;9,0")


def test_channels_side_by_side_and_a_condition_known_by_its_unit(gauge):
    found = errors(gauge("Padrão (bar);Canal 1;Canal 2\n5;5,2;4,8"))
    assert found == pytest.approx({("Canal 1", 5): 0.2, ("Canal 2", 5): -0.2})
    assert len(gauge("T (°C);Padrão (bar);Leitura\n15,02;5;5,2\n15,03;5;5,2\n35,1;5;4,8").points) == 2


@pytest.mark.parametrize("order", [1, -1])
def test_a_load_read_once_borrows_from_the_test_of_repeatability(gauge, order):
    tests = ["Repetibilidade;5;5,0\nRepetibilidade;5;5,02", "Excentricidade;5;5,0\nExcentricidade;5;5,5"]
    readings = "\n".join(["Função;Padrão (bar);Leitura", "Linearidade;2;2\nLinearidade;9;9", *tests[::order]])
    once = [point.u for point in gauge(readings).points if point.group == "Linearidade"]
    assert once == pytest.approx([math.hypot(0.02 / math.sqrt(2), 0.001)] * 2)


def test_a_factor_in_a_heading_is_not_passed_over(gauge):
    with pytest.raises(mc.InputError, match='the factor "x 1000"'):
        gauge(
            "Padrão (bar);Leitura (x 1000)\n5000;5,01",
            '[readings]\nfile = "readings.csv"\ncolumns = { indication = 2 }',
        )
