"""Errors, warnings and the command line in Portuguese."""

import json
import re

import pytest
from hypothesis import given, strategies as st

from metrocal.errors import quoted
from metrocal.translation import CATALOGUES, VARIABLE, read_catalogue, speaking, spoken
from tests.support import EXAMPLES, copy_job
from tests.translation.messages import lacking

CATALOGUE = read_catalogue(CATALOGUES / "pt-BR.po")
FIELD = re.compile(r"\{\w+\}")


@pytest.fixture
def portuguese(monkeypatch):
    monkeypatch.setenv(VARIABLE, "pt-BR")


def test_every_message_has_a_translation_with_its_fields():
    assert lacking("pt-BR") == []
    assert [en for en, pt in CATALOGUE.items() if set(FIELD.findall(en)) != set(FIELD.findall(pt))] == []


def test_every_sentence_is_found_again_once_it_has_its_values():
    def filled(text):
        return re.sub(r"\{(\d)\}", lambda field: f"{int(field[1]) + 70}", text)

    with speaking("pt-BR"):
        missed = [en for en, pt in CATALOGUE.items() if "{0}" in en and spoken(filled(en)) != filled(pt)]
    assert missed == []


@given(st.sampled_from(sorted(CATALOGUE)) | st.text(max_size=20))
def test_a_users_text_in_quotes_stays_as_it_is(text):
    own = quoted(text.replace('"', "").replace("  ", " "))
    with speaking("pt-BR"):
        assert spoken(f"a.csv, row 3: {own} is not a number.") == f"a.csv, linha 3: {own} não é um número."


def test_an_error_is_in_portuguese_from_its_place_to_its_remedy(tmp_path, run, portuguese):
    job = copy_job("thermometer", tmp_path, readings="reference [°C],reading\n1,1\n2,x\n")
    status, _, err = run("check", job)
    assert status == 2 and err.startswith("erro: ")
    assert err.endswith('linha 3, coluna "reading": "x" não é um número. Escreva como 1,23 ou 1.23.\n')


def test_a_key_that_a_remedy_names_is_not_translated(tmp_path, run, portuguese):
    job = copy_job("thermometer", tmp_path, readings="reference [°C],zzz\n1,1\n2,2\n")
    assert "columns = { indication = " in run("check", job).err


def test_json_codes_and_statuses_stay_as_they_are(run, monkeypatch):
    job = EXAMPLES / "pressure-gauge"
    english = run("check", job, "--json")
    monkeypatch.setenv(VARIABLE, "pt_BR.UTF-8")
    portuguese = run("check", job, "--json")
    assert portuguese[:2] == english[:2] and json.loads(portuguese.out)["conformity"]["verdict"] == "pass"
    assert "aviso, unchecked-tolerance: Os limites de" in portuguese.err


def test_help_and_wrong_calls(run, portuguese):
    assert "Emite certificados." in run("certify", "--help").out and "Comandos:" in run("--help").out
    status, _, err = run("check")
    assert status == 2 and "Falta o argumento" in err


def test_an_unknown_language_is_refused(run, monkeypatch):
    monkeypatch.setenv(VARIABLE, "xx")
    assert run("tolerances").status == 2
