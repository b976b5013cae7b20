"""Who is answered, and what stays inside the folder."""

import io
import sys

import pytest

from metrocal import limits
from tests.support import EXAMPLES
from tests.web.client import PORT, TOKEN


@pytest.mark.parametrize(
    "address", ["/", "/register", "/edit/laboratory.toml", "/static/bench.css", "/?token=x"]
)
def test_nothing_is_shown_without_the_token(bench, address):
    response = bench.app.test_client().get(address)
    assert (
        response.status_code == 403
        and "Laboratory" not in response.text
        and not response.headers.get("Set-Cookie")
    )


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": f"elsewhere.invalid:{PORT}"},
        {"Host": "localhost:1"},
        {"Origin": "http://elsewhere.invalid"},
        {"Origin": "http://localhost:1"},
        {"Origin": "null"},
    ],
)
def test_another_host_or_origin_is_refused_even_with_the_token(bench, headers):
    assert bench.post(f"/customers?token={TOKEN}", headers=headers).status_code == 403
    assert not (bench.root / "customers").exists()


def test_another_page_cannot_ride_on_the_cookie(bench):
    assert bench.get("/register", headers={"Sec-Fetch-Site": "same-site"}).status_code == 403
    assert "default-src 'none'" in bench.get("/register").headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    "name", ["../outside.toml", "..%2Foutside.toml", "jobs/../../outside.toml", "..\\outside.toml"]
)
def test_no_address_leaves_the_folder(bench, name):
    (bench.root.parent / "outside.toml").write_text('name = "secret"')
    assert bench.get(f"/edit/{name}").status_code == 404


@pytest.mark.parametrize("key", ["readings.file", "standards.0.table", "standards.0.source", "laboratory"])
@pytest.mark.parametrize("how", ["climbing", "absolute", "linked"])
def test_no_path_of_a_job_leaves_the_folder(bench, key, how):
    (outside := bench.root.parent / "outside.csv").write_text("reference [°C],indication\n1234.5,1234.6\n")
    job = bench.new("thermometer")
    if how == "linked":
        if sys.platform == "win32":
            pytest.skip("links need a privilege on Windows")
        (job.path.parent / "link.csv").symlink_to(outside)
    job.edit("add", "standards")
    written = {"climbing": "../../../outside.csv", "absolute": str(outside), "linked": "link.csv"}[how]
    response = job.edit("set", key, text=written)
    assert "outside the laboratory's folder" in job.faults[0] and "1234" not in response.text


def test_an_uploaded_job_and_its_names_stay_inside(bench):
    text = (EXAMPLES / "thermometer/job.toml").read_bytes()
    files = [(io.BytesIO(text), "../../job.toml"), (io.BytesIO(b"1"), "..\\..\\evil name.csv")]
    files.append((io.BytesIO((EXAMPLES / "thermometer/readings.csv").read_bytes()), "readings.csv"))
    job = bench.editor(bench.post("/new/upload", data={"files": files}))
    job.send([])
    assert job.faults == [] and len(list(job.path.parent.iterdir())) == 3
    assert [path.name for path in bench.root.parent.iterdir()] == ["laboratory"]


def test_an_upload_has_the_limit_of_the_library(bench):
    from tests.web.client import Editor

    laboratory = Editor(bench, "/edit/laboratory.toml")
    assert laboratory.upload("logo", "logo.png", bytes(limits.IMAGE_BYTES + 1)).status_code == 422
    assert str(limits.IMAGE_BYTES) in laboratory.answer["problem"] and not (bench.root / "logo.png").exists()


def test_a_users_text_stays_text(bench):
    marked = '"><script>x</script>'
    job = bench.thermometer(bench.standard(marked), **{"item.description": marked})
    job.edit("cell", "readings", row=1, column=4, text="=1+1")
    job.edit("cell", "readings", row=2, column=1, text=marked)
    job.send([], form=True)
    pages = [
        job.answer["form"],
        job.answer["results"],
        *(bench.get(at).text for at in ("/", "/standards", job.address)),
    ]
    assert all("<script>x" not in page and "&lt;script&gt;" in page for page in pages)
    assert ";'=1+1" in (job.path.parent / "readings.csv").read_text(encoding="utf-8")
