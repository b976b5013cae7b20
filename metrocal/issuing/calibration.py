"""`calibrate`: a job's record, with nothing written."""

import posixpath
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from metrocal.bench.building import Options
from metrocal.certificate.language import language_tag
from metrocal.code_pages import decode
from metrocal.conformity.decision import RULES
from metrocal.errors import InputError, located, one_of, quoted
from metrocal.files.from_python import job_text, table_text
from metrocal.files.sources import Sources
from metrocal.issuing.running import Calibrated, run_job
from metrocal.limits import SETTINGS_BYTES
from metrocal.record import Record
from metrocal.storage import StrPath, is_hidden, read_bytes


@dataclass(frozen=True)
class Given:
    """A job's file, and any files that are given in memory in the place of those on the disk.

    With a `root`, the job may name no file outside that folder.
    """

    path: Path
    files: Mapping[str, bytes] = field(default_factory=dict)
    root: Path | None = None

    @classmethod
    def of(cls, job: StrPath | Mapping[str, object], tables: Mapping[str, object] | None = None) -> "Given":
        """A folder stands for its job.toml. A mapping's other files are sought in the working folder."""
        if tables is not None and not isinstance(tables, Mapping):
            raise InputError('tables: this is not a mapping. Give {"readings.csv": frame}.')
        files = {}
        for name, table in (tables or {}).items():
            with located(f"tables: {quoted(name)}"):
                files[posixpath.normpath(str(name).replace("\\", "/"))] = table_text(table)
        if isinstance(job, Mapping):
            return cls(Path("job.toml"), files | {"job.toml": job_text(job)})
        path = Path(job)
        return cls(path / "job.toml" if (path / "job.toml").is_file() else path, files)

    def sources(self) -> Sources:
        return Sources(self.path.name, self.path.parent, self.files, self.root)

    def run(self, options: Options) -> tuple[Calibrated, Sources]:
        sources = self.sources()
        made = run_job(sources, options)
        if sources.unread:
            raise InputError(
                f"tables: the job names no file {quoted(sources.unread[0])}. Correct one of the names."
            )
        with located(sources.shown(sources.job)):
            language_tag(made.record.language)
        return made, sources


def calibrated(job: Given, rule: str | None) -> Calibrated:
    if rule is not None:
        one_of("decision rule", rule, RULES)
    return job.run(Options(rule=rule))[0]


def calibrate(
    job: StrPath | Mapping[str, object], *, tables: Mapping[str, object] | None = None, rule: str | None = None
) -> Record:
    """Compute and judge a job, and write nothing. The keys that only a certificate needs may be absent.

    Args:
        job: Its file or its folder; or its keys as a mapping, whose files are sought in the working folder.
        tables: For a file that the job names, a DataFrame or a mapping of names to series, by that name.
        rule: A decision rule, in place of the job's.

    Returns:
        A `Record`.

    Examples:
        >>> job = {"format": 1, "procedure": "indication", "readings": {"file": "readings.csv"}}
        >>> job["standards"] = [{"U": "0.02 kPa", "k": 2}]
        >>> readings = {"reference": mc.quantity([10, 20], "kPa"), "indication [kPa]": [10.1, 20.3]}
        >>> [point.error for point in mc.calibrate(job, tables={"readings.csv": readings}).points]
        [0.1, 0.3]
    """
    return calibrated(Given.of(job, tables), rule).record


def jobs_in(given: Iterable[StrPath]) -> list[Path]:
    """The jobs named, and those anywhere under a folder. Shared files such as a laboratory's are not jobs."""

    def is_job(path: Path) -> bool:
        try:
            text = decode(read_bytes(path, SETTINGS_BYTES))
        except InputError:
            return True  # so that it is reported, not passed over
        return path.stem == "job" or bool(
            re.search(r"^\s*(procedure\s*=|\[(certificate|readings|\[sections\])\])", text, re.M)
        )

    def is_visible(within: Path) -> bool:
        return within.suffix.lower() == ".toml" and not is_hidden(within)

    jobs = []
    for path in map(Path, given):
        found = [path]
        if path.is_dir():
            visible = (file for file in sorted(path.rglob("*")) if is_visible(file.relative_to(path)))
            found = list(filter(is_job, visible))
        if not found:
            raise InputError(f"{path}: this folder holds no job. Name a job file, or a folder with some.")
        jobs += found
    own = [job for job in jobs if not job.name.startswith(("._", "~$"))]  # a shell's * takes them in
    return list(dict.fromkeys(own or jobs))
