"""The manual's pictures of the pages: python -m tests.manual.screenshots [FOLDER]"""

import sys
import tempfile
from pathlib import Path

from PIL import Image

from tests.browser import browsing
from tests.browser.browsing import Server, click, laptop, settled
from tests.support import ROOT


def picture(page, path):
    page.wait_for_function("() => [...document.images].every((image) => image.naturalWidth > 0)")
    page.wait_for_load_state("networkidle")
    page.screenshot(path=path)
    Image.open(path).convert("RGB").quantize(128, dither=Image.Dither.NONE).save(path, optimize=True)


def in_english(page, server, out):
    page.goto(server.address)
    click(page, "Make a demonstration")
    click(page, "EX-0003", "link")
    picture(page, out / "history.png")
    page.goto(f"{server.root}/edit/jobs/pressure-gauge-1/job.toml")
    settled(page)
    picture(page, out / "bench.png")
    click(page, "Preview and issue", "link")
    page.frame_locator("iframe").locator("h1").wait_for()
    picture(page, out / "issue.png")


def in_portuguese(page, server, out, workbook):
    browsing.set_up_in_portuguese(page, server)
    browsing.gauge_in_portuguese(page, workbook)
    page.evaluate("scrollTo(0, 0)")
    picture(page, out / "bench.pt-BR.png")
    click(page, "Conferir e emitir", "link")
    page.frame_locator("iframe").locator("h1").wait_for()
    picture(page, out / "issue.pt-BR.png")


if __name__ == "__main__":
    out = Path(sys.argv[1]) if sys.argv[1:] else ROOT / "docs/pictures"
    with tempfile.TemporaryDirectory() as name, browsing.chromium() as browser:
        english, portuguese = Server(Path(name) / "en"), Server(Path(name) / "pt")
        try:
            in_english(laptop(browser).new_page(), english, out)
            workbook = browsing.brazilian_workbook(Path(name) / "leituras.xlsx")
            in_portuguese(laptop(browser, "pt-BR").new_page(), portuguese, out, workbook)
        finally:
            english.kill()
            portuguese.kill()
