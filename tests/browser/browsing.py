"""A real server and a real browser, and the steps that a user takes in them."""

import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

import openpyxl

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
PATIENCE = 45_000  # ms


class Server:
    def __init__(self, folder, port=0):
        command = [sys.executable, "-m", "metrocal", "serve", str(folder), "--no-browser", "--port", str(port)]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        self.address = self.process.stdout.readline().strip()
        self.root = self.address.partition("/?")[0]
        self.port = int(self.root.rpartition(":")[2])

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()


@contextmanager
def chromium():
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        rules = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=[rules])
        yield browser
        browser.close()


def laptop(browser, locale="en-GB"):
    context = browser.new_context(locale=locale, viewport={"width": 1366, "height": 768})
    context.set_default_timeout(PATIENCE)
    return context


def settled(page):
    page.wait_for_selector('#results[aria-busy="false"]', state="attached")


def fill(page, texts):
    """Fields, by the paths of their keys."""
    settled(page)
    for path, text in texts.items():
        inputs = page.locator(f'.field[data-path="{path}"]').locator("input, textarea")
        for index, part in enumerate([text] if isinstance(text, str) else text):
            inputs.nth(index).fill(part)
    settled(page)


def click(page, name, role="button"):
    page.get_by_role(role, name=re.compile(f"^{re.escape(name)}")).first.click()


def brazilian_workbook(path):
    """Simulated readings of a gauge. Its errors are 0, 0.04, 0.06, 0.10 and 0.12 bar."""
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Calibração"
    sheet.append(["Planilha de calibração de manômetro (leituras simuladas)"])
    sheet.merge_cells("A1:D1")
    sheet.append([])
    sheet.append(["Pressão aplicada", "Mostrador ↑", "Mostrador ↓", "Téc."])
    for row in [(0, 0, 0), (2.5, 2.52, 2.56), (5, 5.04, 5.08), (7.5, 7.58, 7.62), (10, 10.12, 10.12)]:
        sheet.append([*row, "AB"])
    book.save(path)
    return path


def set_up_in_portuguese(page, server):
    page.goto(server.address)
    page.get_by_label("Nome do laboratório").fill("Laboratório Exemplo")
    page.get_by_label("Endereço").fill("Rua Exemplo, 1")
    page.get_by_label("Signatário").fill("Signatário exemplo")
    click(page, "Salvar e começar")
    click(page, "Padrões", "link")
    click(page, "Novo padrão")
    standard = {"name": "Manômetro padrão", "certificate": "EX-REF-0001", "issuer": "Laboratório de Referência"}
    fill(page, standard | {"valid_until": "2099-01-01", "U": "0,004 bar", "k": "2"})


def gauge_in_portuguese(page, workbook):
    click(page, "Calibrações", "link")
    click(page, "Nova calibração", "link")
    click(page, "Manômetro")
    settled(page)
    page.locator(".sheet input[type=file]").set_input_files(workbook)
    settled(page)
    for letter, role in (("A", "Referência"), ("B", "Subida"), ("C", "Descida")):
        page.get_by_label(f"Função da coluna {letter}").select_option(label=role)
        settled(page)
    page.get_by_label("Unidade da coluna A").fill("bar")
    page.keyboard.press("Tab")
    settled(page)
    page.get_by_label("Escolha um padrão…").select_option(index=1)
    click(page, "Usar: Padrões")
    settled(page)
    item = {"description": "Manômetro digital", "serial": "0042", "range": ("0 bar", "10 bar")}
    fill(page, {f"item.{key}": text for key, text in (item | {"resolution": "0,02 bar"}).items()})
    fill(page, {"conformity.mpe": "2 % da amplitude", "conditions.temperature": "23 ± 1 °C"})
    fill(page, {"customer.name": "Cliente Exemplo", "customer.address": "Avenida Exemplo, 2"})
    fill(page, {"certificate.method": "Comparação direta"})
    page.locator('details:has([data-path="simulated"]) > summary').click()
    page.get_by_label("Leituras simuladas").select_option(label="Sim")
    settled(page)
