"""The commands that end in a report, each giving it as bytes."""

import io
import warnings
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import stonecol
from cellmodel.errors import option, options_worded
from cellmodel.inputs import units
from stonecol.app.editing.draft import Version
from stonecol_io.reports.folder import MANIFEST


@dataclass(frozen=True, eq=False)
class Written:
    """A report's page, all its files as a zip archive, and the case files that it found."""

    page: bytes
    archive: bytes
    warnings: list[str]
    cases: dict[str, str] = field(default_factory=dict)


def run(
    job: Callable[..., Callable[[Path], Path]],
    folder: Path,
    labels: Mapping[str, str],
    *arguments: Any,
) -> Written:
    """Runs one of the jobs below. Messages name each option by its label on the page."""
    with warnings.catch_warnings(record=True) as caught, options_worded(partial(worded, labels)):
        warnings.simplefilter("ignore")
        warnings.simplefilter("default", UserWarning)
        page = job(*arguments)(folder)
    files = sorted(path for path in folder.rglob("*") if path.is_file() and path.name != MANIFEST)
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for path in files:
            archive.write(path, path.relative_to(folder))
    found = [path for path in files if path.suffix == ".toml" and path.name != "inputs.toml"]
    cases = {path.name: path.read_text("utf-8") for path in found}
    return Written(page.read_bytes(), packed.getvalue(), [str(w.message) for w in caught], cases)


def worded(labels: Mapping[str, str], keyword: str, value: object) -> str:
    """An option of the Python API as the page names it.

    >>> worded({"roles": "Read as"}, "roles", {"SP1": "settlement mm"})
    '“Read as” (SP1: settlement mm)'
    """
    name = f"“{labels[keyword]}”" if keyword in labels else keyword
    if isinstance(value, Mapping):
        value = ", ".join(f"{key}: {item}" for key, item in value.items())
    elif isinstance(value, list | tuple):
        value = "; ".join(map(str, value))
    return name if value is None else f"{name} ({value})"


def calculation(version: Version, us_units: bool) -> Callable[[Path], Path]:
    return partial(stonecol.write_report, stonecol.solve(version.valid()), us_units=us_units)


def check(version: Version, options: dict[str, Any]) -> Callable[[Path], Path]:
    if "tolerance" in options:
        options["tolerance"] = _number(options["tolerance"], "tolerance")
    us_units = bool(options.pop("us_units", ""))
    return partial(stonecol.check(version.valid(), **options).write, us_units=us_units)


def compare(version: Version, options: dict[str, Any]) -> Callable[[Path], Path]:
    found = stonecol.compare(version.valid(), options.get("model") or None)
    return partial(found.write, us_units=bool(options.get("us_units")))


def design(version: Version, options: dict[str, Any]) -> Callable[[Path], Path]:
    us_units = bool(options.pop("us_units", ""))
    return partial(stonecol.design(version.valid(), **options).write, us_units=us_units)


def _number(text: str, keyword: str) -> float:
    try:
        return units.number(text)
    except ValueError as error:
        raise stonecol.InputError(str(error), option(keyword)) from None
