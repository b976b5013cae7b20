"""The pages with no browser: what they send, sent to the application in this process."""

import io
import json
import re
from contextlib import contextmanager

import openpyxl
from jinja2 import BytecodeCache

from metrocal.web.app import create_app
from metrocal.web.context import Served
from metrocal.web.folder import Folder
from metrocal.web.guard import Guard
from metrocal.web.issuing import SigningOptions

TOKEN, PORT = "a-token", 8734
JSON = {"Accept": "application/json"}


class Compiled(BytecodeCache):
    """The pages' templates, compiled once for all the tests."""

    def __init__(self):
        self.codes = {}

    def load_bytecode(self, bucket):
        bucket.code = self.codes.get(bucket.key)

    def dump_bytecode(self, bucket):
        self.codes[bucket.key] = bucket.code


COMPILED = Compiled()


class Bench:
    def __init__(self, root):
        root.mkdir(exist_ok=True)
        self.root, self.folder = root, Folder(root)
        self.app = create_app(Served(self.folder, SigningOptions(), None), Guard(TOKEN, PORT))
        self.app.jinja_env.bytecode_cache = COMPILED
        self.app.config["SERVER_NAME"] = f"localhost:{PORT}"
        self.client = self.app.test_client()
        self.client.get(f"/?token={TOKEN}")
        self.get, self.post = self.client.get, self.client.post

    def set_up(self, language="en"):
        self.post(
            f"/start?language={language}", data={"name": "Laboratory", "address": "Here", "signatory": "S"}
        )
        return self

    def editor(self, response):
        assert response.status_code == 303, response.text
        return Editor(self, response.location)

    def new(self, kind):
        return self.editor(self.post("/new", data={"kind": kind}))

    def standard(self, name="Standard", **keys):
        editor = self.editor(self.post("/standards"))
        editor.set({"name": name, "certificate": f"C-{name}", "issuer": "I", "U": "0.02 °C", "k": "2"} | keys)
        return editor

    def thermometer(self, standard=None, rows="0\t0.1\t0.2\t0.1\n50.01\t50.2\t50.1\t50.3", **keys):
        """A job that is ready to be issued."""
        job = self.new("thermometer")
        job.edit("paste", "readings", row=2, text=rows)
        job.edit("pick", "standards", text=(standard or self.standard()).name)
        job.set({"item.description": "Thermometer", "item.serial": "7", "item.resolution": "0.1 °C"})
        job.set({"customer.name": "Customer", "customer.address": "There", "conditions.temperature": "23 °C"})
        job.set({"certificate.method": "Comparison", "conformity.mpe": "0.5 °C", "simulated": "true"} | keys)
        return job


def workbook(*rows, **other_sheets):
    book = openpyxl.Workbook()
    for sheet, own in [
        (book.active, rows),
        *((book.create_sheet(name), own) for name, own in other_sheets.items()),
    ]:
        for row in own:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def place_of(path):
    return [int(step) if step.isdigit() else step for step in path.split(".") if step]


class Editor:
    def __init__(self, bench, address):
        self.bench, self.address, self.name = bench, address, address.removeprefix("/edit/")
        self.path = bench.root / self.name
        self.page = bench.get(address).text
        self.revision = re.search(r'data-revision="(\w+)"', self.page)[1]

    @property
    def data(self):
        return self.bench.folder.data(self.name)

    def _answered(self, response):
        self.answer = response.json
        self.revision = self.answer.get("revision", self.revision)
        return response

    def send(self, edits, form=False):
        asked = {"revision": self.revision, "edits": edits, "form": form}
        return self._answered(self.bench.post(self.address, json=asked, headers=JSON))

    def edit(self, what, path, **more):
        return self.send([{"what": what, "place": place_of(path), **more}], form=what in ("open", "add"))

    def set(self, texts):
        return self.send(
            [{"what": "set", "place": place_of(path), "text": text} for path, text in texts.items()]
        )

    def upload(self, path, name, content):
        asked = json.dumps(
            {"revision": self.revision, "edits": [{"what": "open", "place": place_of(path)}], "form": True}
        )
        sent = {"asked": asked, "file": (io.BytesIO(content), name)}
        return self._answered(self.bench.post(self.address, data=sent, headers=JSON))

    @property
    def faults(self):
        return [fault["whole"] for fault in self.answer["faults"]]

    def seen(self):
        page = self.bench.get(f"/issue/{self.name}").text
        return (re.search(r'name="seen" value="(\w+)"', page) or [None, ""])[1]

    def issue(self, **form):
        return self.bench.post(f"/issue/{self.name}", data={"seen": self.seen()} | form)


@contextmanager
def bench_in(root):
    bench = Bench(root)
    try:
        yield bench
    finally:
        bench.folder.close()
