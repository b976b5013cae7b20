"""Searching issued certificates. The files are the truth, and the index only follows them."""

import datetime
import json
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings, strategies as st

import metrocal as mc
from tests.register.simulated import record
from tests.support import ROOT


def numbers(folder, *words, **asked):
    with mc.Register(folder) as register:
        return [entry.number for entry in register.search(*words, **asked)]


def test_words_are_sought_in_the_number_the_customer_and_the_item(tmp_path):
    record(tmp_path, "1/26", customer="Indústria São João", serial="AB 12")
    record(tmp_path / "old", "2/26", customer="100 % Outra", serial="AB 123", day="2026-02-01")
    record(tmp_path, "3/26", draft=True)
    assert numbers(tmp_path) == numbers(tmp_path, "weight") == ["2/26", "1/26"]
    assert numbers(tmp_path, "joao INDUSTRIA") == numbers(tmp_path, item="ab12") == ["1/26"]
    assert numbers(tmp_path, "joao outra") == numbers(tmp_path, item="AB") == []


def test_only_an_items_latest_certificate_falls_due(tmp_path):
    def within(days):
        return str(datetime.date.today() + datetime.timedelta(days))

    record(tmp_path, "renewed", serial="1", day="2020-01-01", due="2021-01-01")
    record(tmp_path, "later", serial="1", day="2021-01-01", due=within(31))
    record(tmp_path, "same day 1", serial="9", due=within(1))
    record(tmp_path, "same day 2", serial="9")
    record(tmp_path, "soon", serial="2", due=within(30))
    record(tmp_path, "replaced", serial="3", due=within(1))
    record(
        tmp_path,
        "overdue",
        serial="3",
        due=within(-5),
        replaces={"number": "replaced", "reason": "-", "changes": "-"},
    )
    record(tmp_path, "of another", serial="1", customer="Other", day="2020-01-01", due="2021-01-01")
    assert numbers(tmp_path, due=30) == ["of another", "overdue", "soon"]


def test_what_used_a_replaced_certificate_rests_on_the_standards_of_its_replacement(tmp_path):
    record(tmp_path, "1", standards=[("Wrong", "A")])
    record(tmp_path, "2", serial="2", standards=[("Working", "1")])
    record(tmp_path, "3", standards=[("Right", "B")], replaces={"number": "1", "reason": "-", "changes": "-"})
    assert (numbers(tmp_path, standard="Right"), numbers(tmp_path, standard="3")) == (["3", "2"], ["2"])


def test_ten_comes_after_nine_on_one_day(tmp_path):
    record(tmp_path, "9/26", due="2020-01-01")
    record(tmp_path, "10/26", due="2021-01-01")
    assert (numbers(tmp_path), numbers(tmp_path, due=0)) == (["10/26", "9/26"], ["10/26"])


@settings(max_examples=25)
@given(st.lists(st.sets(st.integers(0, 6), max_size=2), min_size=7, max_size=7))
def test_a_recall_follows_every_chain(uses):
    """Certificate n is that of standard n, and uses the standards in uses[n], cycles and all."""
    resting, grown = set(), {0}
    while grown:
        grown = {number for number, own in enumerate(uses) if own & grown} - resting
        resting |= grown
    with tempfile.TemporaryDirectory() as name:
        for number, own in enumerate(uses):
            record(
                Path(name),
                f"C{number}",
                serial=f"S{number}",
                standards=[(f"N{each}", f"C{each}") for each in own],
            )
        for asked in ("N0", "c0", "S0"):
            assert set(numbers(name, standard=asked)) == {f"C{number}" for number in resting}


def test_the_index_follows_the_files_and_can_be_lost_or_damaged(tmp_path):
    first, second = record(tmp_path, "1"), record(tmp_path, "2")
    assert numbers(tmp_path) == ["2", "1"]
    second.unlink()
    record(tmp_path, "1", customer="Renamed since")
    shutil.copy(first, tmp_path / "copy.json")
    assert numbers(tmp_path) == numbers(tmp_path, "renamed") == ["1"]
    for index in (tmp_path / ".metrocal").iterdir():
        index.write_bytes(b"damaged" * 1000)
    assert numbers(tmp_path) == ["1"]
    shutil.rmtree(tmp_path / ".metrocal")
    assert numbers(tmp_path) == ["1"]


def test_the_certificates_of_the_first_release_are_in_it(tmp_path):
    shutil.copytree(ROOT / "tests/formats/1/certificates", tmp_path / "old")
    with mc.Register(tmp_path) as register:
        found = {file for entry in register.search() for file in entry.files}
        assert register.unread == {} and {f"old/{path.name}" for path in tmp_path.glob("old/*.pdf")} <= found


def test_the_command_says_where_its_list_may_be_short(tmp_path, run):
    path = record(tmp_path, "1", standards=[("Gauge", "R-1")])
    status, out, _ = run("register", tmp_path, "--standard", "R-1", "--json")
    assert status == 0 and [(each["number"], each["files"]) for each in json.loads(out)] == [("1", ["1.json"])]
    (tmp_path / "cut.json").write_bytes(path.read_bytes()[:2000])
    status, out, err = run("register", tmp_path)
    assert status == 2 and "Certificates found: 1" in out and "cut.json" in err


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(mc.InputError, match="no such folder"):
        mc.Register(tmp_path / "none")


@pytest.mark.parametrize(
    ("serial", "tags", "due"),
    [
        ("Não consta", ("PI-101", "PI-102"), ["1", "2"]),
        ("Lot 7", ("PI-101", "PI-102"), ["1", "2"]),
        *(
            (none, (None, None), ["1", "2"])
            for none in ("s/n", "S/Nº", "s/ série", "Inexistente", "000", "Ñ consta", "no number")
        ),
        ("S/N 12", (None, None), ["2"]),
        ("n/a", ("PI-101", "pi-101"), ["2"]),
        ("NOT-12", (None, None), ["2"]),
    ],
)
def test_only_the_same_item_takes_another_certificate_off_the_list(tmp_path, serial, tags, due):
    for number, tag in zip("12", tags, strict=True):
        record(tmp_path, number, serial=serial, tag=tag, day=f"2020-0{number}-01", due=f"2021-0{number}-01")
    with mc.Register(tmp_path) as register:
        assert [entry.number for entry in register.search(due=30)] == due
