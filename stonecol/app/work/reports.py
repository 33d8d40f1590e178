"""The commands that end in a report. Each gives its outcome, and what the case may take from it."""

import io
import re
import shutil
import tempfile
import warnings
import weakref
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import chdir, contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import stonecol
from cellmodel.errors import InputError, option, options_worded
from cellmodel.inputs import units
from stonecol.app.editing import changes
from stonecol.app.editing.draft import Version
from stonecol_io.reports.folder import MANIFEST
from stonecol_io.reports.outcome import Outcome

Found = tuple[Outcome, dict[str, Any]]
_NOT_DESIGNED = ("output", "site", "load.cycle")  # which a designed case leaves out


@dataclass(frozen=True, eq=False)
class Upload:
    """A file that the user sent, kept in its own `folder` for as long as the page holds it."""

    name: str  # safe as a file's
    folder: Path

    def __post_init__(self) -> None:
        weakref.finalize(self, shutil.rmtree, self.folder, ignore_errors=True)

    @property
    def path(self) -> Path:
        return self.folder / self.name

    @contextmanager
    def named(self) -> Iterator[Path]:
        """For a worker: its bare name opens it, so messages and reports call it that."""
        with chdir(self.folder):
            yield Path(self.name)


@dataclass(frozen=True)
class Asked:
    """`options` are keywords of the Python API. Messages name them by their `labels`."""

    version: Version | None
    options: Mapping[str, Any] = field(default_factory=dict)
    us_units: bool = False
    labels: Mapping[str, str] = field(default_factory=dict)
    upload: Upload | None = None
    reading: Mapping[str, Any] = field(default_factory=dict)  # how to read the upload

    @property
    def case(self) -> stonecol.Case:
        assert self.version
        return self.version.valid()

    @property
    def source(self) -> str:
        """The file after which its downloads are named."""
        return getattr(self.version or self.upload, "name", "")


@dataclass(frozen=True, eq=False)
class Written:
    """A report's page, all its files as a zip archive, and what the case may take, by name."""

    page: bytes
    archive: bytes
    warnings: list[str]
    offers: dict[str, Any]


def run(job: Callable[[Asked], Found], scratch: Path, asked: Asked) -> Written:
    with (
        tempfile.TemporaryDirectory(dir=scratch) as own,
        warnings.catch_warnings(record=True) as caught,
        options_worded(partial(worded, asked.labels)),
    ):
        warnings.simplefilter("ignore")
        warnings.simplefilter("default", UserWarning)
        outcome, offers = job(asked)
        folder = Path(own, "report")
        page = outcome.write(folder, us_units=asked.us_units).read_bytes()
        with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for path in sorted(folder.rglob("*")):
                if path.is_file() and path.name != MANIFEST:
                    archive.write(path, path.relative_to(folder))
    return Written(page, packed.getvalue(), [str(w.message) for w in caught], offers)


def worded(labels: Mapping[str, str], keyword: str, value: object) -> str:
    """An option of the Python API as the page names it.

    >>> worded({"roles": "Read as"}, "roles", {"SP1": "settlement mm"})
    '“Read as” (SP1: settlement mm)'
    """
    name = f"“{labels[keyword]}”" if keyword in labels else keyword
    return name if value is None else f"{name} ({_plain(value)})"


def _plain(value: object) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key}: {_plain(item)}" for key, item in value.items())
    return "; ".join(map(_plain, value)) if isinstance(value, list | tuple) else str(value)


def calculation(asked: Asked) -> Found:
    return stonecol.solve(asked.case), {}


def check(asked: Asked) -> Found:
    try:
        tolerance = units.number(text) if (text := asked.options.get("tolerance")) else None
    except ValueError as error:
        raise InputError(str(error), option("tolerance")) from None
    external = {"yes": True, "no": False}.get(asked.options.get("external", ""))
    return stonecol.check(asked.case, tolerance=tolerance, external=external), {}


def compare(asked: Asked) -> Found:
    return stonecol.compare(asked.case, asked.options.get("model")), {}


def section(asked: Asked) -> Found:
    return stonecol.section(asked.case, **asked.options), {}


def design(asked: Asked) -> Found:
    """Offers each design as edits, under the name that its report gives it."""
    from stonecol.practice.design.report import LABELS

    case, level = asked.case, asked.options.get("level") != "no"
    found = stonecol.design(case, **{**asked.options, "level": level})
    return found, {
        f"the design “{LABELS.get(name, 'as it stands')}”": changes.to_case(case, x, _NOT_DESIGNED)
        for name, x in found.cases.items()
    }


def oedometer(asked: Asked) -> Found:
    """Offers each specimen's keys."""
    assert asked.upload
    given = [re.split(r"\s*[:=]\s*", text) for text in asked.options.get("units", ())]
    if any(len(pair) != 2 or not all(pair) for pair in given):
        raise InputError("should look like height: mm; stress: kPa", option("units"))
    with asked.upload.named() as name:
        found = stonecol.oedometer(name, **{**asked.options, "units": dict(given) or None})
    return found, {x.specimen.name: dict(x.keys) for x in found.specimens if x.keys}
