"""What the plots of a certificate draw and name."""

import base64
import re

import pytest
from lxml import etree

from metrocal.certificate.plots import short_marks
from tests.certificate.gauges import gauge
from tests.support import needs_pango


@needs_pango
def test_tiny_limits_are_drawn_as_they_are_and_their_factor_is_in_the_title(tmp_path):
    table = {"reference [F]": [1e-12, 5e-12, 1e-11], "indication": [1.01e-12, 5e-12, 1.018e-11]}
    _, html = gauge(tmp_path, table, "1e-15 F", "2e-15 F", "2 % of reading")
    plot = plot_in(html)
    assert {"Error / (10⁻¹³ F)", "Reference value / (10⁻¹¹ F)"} <= {each.text for each in plot}
    limit = next(each for each in plot if each.get("stroke-dasharray"))
    _, start, *_, end = re.findall(r"[\d.]+", limit.get("d"))[:6]
    assert float(start) - float(end) > 20  # it rises, and y runs downwards


def plot_in(html):
    return etree.fromstring(
        base64.b64decode(re.search(r"svg\+xml;base64,([^\"]+)", html.read_text("utf-8"))[1])
    )


@needs_pango
def test_a_legend_names_each_series_in_full_and_a_limit_is_not_drawn_across_zero(tmp_path):
    names = [f"Probe of the cold room for vaccines, on shelf {shelf}" for shelf in "AB"]
    table = {"channel": names * 2, "reference [V]": [-10, -10, 19, 19], "indication": [-10, -10, 19, 19]}
    plot = plot_in(gauge(tmp_path, table, "0.001 V", "0.001 V", "0.2 % of reading")[1])
    assert set(names) <= {each.text for each in plot}
    assert not [each for each in plot if each.get("stroke-dasharray")]


@needs_pango
def test_no_line_joins_the_limits_of_only_two_points(tmp_path):
    table = {"reference [V]": [1, 100], "indication": [1, 100]}
    plot = plot_in(gauge(tmp_path, table, "0.001 V", "0.001 V", "0.2 % of reading")[1])
    assert not [each for each in plot if each.get("stroke-dasharray")]


@needs_pango
@pytest.mark.parametrize("loads", [[5, 15, 25], [1, 2, 3]])
def test_a_tolerance_with_zones_is_no_line_though_its_limits_line_up(tmp_path, loads):
    conformity = {"tolerance": "oiml/weighing/class-III/initial", "parameters": {"e": "10 g"}}
    table = {"reference [kg]": loads, "reading 1": loads, "reading 2": loads}
    plot = plot_in(gauge(tmp_path, table, "1 g", "0.1 g", "", conformity=conformity)[1])
    assert [each for each in plot if each.get("stroke") == "#9c2b2b"]
    assert not [each for each in plot if each.get("stroke-dasharray")]


def test_marks_are_not_cut_to_look_alike():
    assert short_marks(["Massa 10 g", "Massa 1000 g"]) == ["Massa 10 g", "Massa 1000 g"]
    assert len(set(short_marks([f"{'a' * 20}{n}{'b' * 20}" for n in range(3)]))) == 3


@needs_pango
def test_means_of_both_directions_are_not_named_after_one(tmp_path):
    table = {"reference [Pa]": [0, 5, 5] * 2, "indication": [1, 6, 7, 0, 5, 5.2]}
    table |= {"direction": ["up", "up", "down"] * 2, "stage": ["before"] * 3 + ["after"] * 3}
    texts = {each.text for each in plot_in(gauge(tmp_path, table, "0.1 Pa", "0.1 Pa", "1 Pa")[1])}
    assert {"Before adjustment", "After adjustment"} <= texts


@needs_pango
def test_a_limit_is_drawn_only_where_it_holds(tmp_path):
    table = {"reference [°C]": [-196, 0, 100], "indication [mV]": [-5.539, 0, 4.279]}
    nominal = {"procedure": "transducer", "nominal": {"sensor": "type T", "junction": "0 ± 0.1 °C"}}
    conformity = {"tolerance": "iec/thermocouple/type-T/class-1"}
    _, html = gauge(tmp_path, table, "0.001 mV", "0.1 °C", "", conformity=conformity, **nominal)
    plot = plot_in(html)
    zero = next(float(each.get("x")) for each in plot if each.text == "−100")
    limits = [each for each in plot if each.get("stroke") == "#9c2b2b"]
    starts = [re.findall(r"M([\d.]+) ([\d.]+)", each.get("d")) for each in limits]
    below_the_legend = [float(x) for own in starts for x, y in own if float(y) > 20]
    assert below_the_legend and min(below_the_legend) > zero
