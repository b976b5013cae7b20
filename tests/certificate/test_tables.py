"""The cells of the results table, against figures worked out by hand."""

import pytest

import metrocal as mc
from metrocal.certificate.language import language
from metrocal.certificate.tables import Tables
from tests.support import copy_job, needs_pango, small_job


def column(folder, title, body, readings, standard):
    record = mc.calibrate(small_job(folder, "indication", body, readings, standard))
    table = Tables(record, language("en")).results(list(range(len(record.points))))
    index = [each.title for each in table.columns].index(title)
    return [row[index].text for row in table.rows]


def test_the_largest_single_error_is_the_largest_under_a_guard_band(tmp_path):
    body = 'conformity = { mpe = "0.5 kPa", rule = "guard-band" }'
    readings = "reference [kPa],reading 1,reading 2,reading 3\n10,10.48,10.52,10.48\n"
    (cell,) = column(tmp_path, "Largest single error", body, readings, 'u = "0.04 kPa"')
    assert float(cell) == 0.52


@pytest.mark.parametrize("sign", ["", "-"])
def test_the_largest_relative_error_need_not_be_the_largest_volume(sign, tmp_path):
    body = 'indication = { relative = true }\nconformity = { mpe = "2 %" }'
    readings = f"flow [L/h],reference [L],indication [L]\n25,{sign}10,{sign}10.08\n25,{sign}20,{sign}20.12\n"
    (cell,) = column(tmp_path, "Largest single error", body, readings, 'u = "0.01 %"')
    assert float(cell) == 0.8


@needs_pango
def test_relative_errors_of_reverse_flow_verify(tmp_path):
    readings = "flow [L/h],reference [L],indication [L]\n800,-10,-10.08\n800,-10,-10.06\n"
    assert mc.verify(mc.certify(copy_job("water-meter", tmp_path, readings=readings), tmp_path).files[0]).agrees


def test_small_limits_keep_their_digits_beside_large_ones(tmp_path):
    readings = "reference [V],indication [V]\n0.1,0.1\n1,1\n1000,1000\n"
    cells = column(tmp_path, "MPE", 'conformity = { mpe = "0.15 %" }', readings, 'u = "0.001 %"')
    assert list(map(float, cells)) == [0.00015, 0.0015, 1.5]
