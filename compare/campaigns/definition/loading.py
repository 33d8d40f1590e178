"""Reads a campaign, from a file or bundled, and refuses one that cannot give results."""

import os
import random
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from cellmodel.errors import InputError, excerpt, suggestion
from cellmodel.inputs.case import Case
from cellmodel.inputs.casefile import example_names, example_text, load_case, parse_toml, read_toml
from cellmodel.inputs.table import first_problem
from compare.campaigns.definition.building import Recipe, make_recipe, with_assumed
from compare.campaigns.definition.case_table import LABEL
from compare.campaigns.definition.columns import RESULTS
from compare.campaigns.definition.digests import (
    RELEASED_CAMPAIGNS,
    RELEASED_CASES,
    case_digest,
    digest,
)
from compare.campaigns.definition.numbering import Design
from compare.campaigns.definition.plan import Plan, make_plan
from compare.campaigns.definition.settings import Settings, varied
from compare.campaigns.definition.values import column_name
from compare.solving.methods import objection

CampaignLike = str | os.PathLike[str] | Mapping[str, Any]
_PROBES = 200
_CONVINCING = 8  # cases that set a parameter, all of them invalid
_MISSPELT = ("unknown key", " is unknown;")


@dataclass(frozen=True, eq=False)
class Definition:
    source: str | None
    settings: Settings
    base: Case
    design: Design
    recipe: Recipe
    plan: Plan
    given: Mapping[str, Any]  # the file's tables, with the base case written in
    digests: Mapping[str, str]  # of each thing that the results depend on
    earlier: Mapping[str, str]  # how those of bundled inputs began in earlier releases

    @property
    def title(self) -> str:
        return self.settings.title or Path(self.source or "Untitled campaign").name

    @property
    def named(self) -> bool:
        """Whether a table gives its rows names."""
        return bool(self.design.table and LABEL in self.design.table.kinds)

    @property
    def life(self) -> float | None:
        """The base's design life in s, if it gives one or a case can creep."""
        varied = (key.lower() for setter in self.recipe.setters for key in setter.keys)
        creeps = any(key.endswith(("calpha", "creep_ratio")) for key in varied)
        return self.base.life if creeps or self.base.creeps or self.base.output.life else None

    @property
    def columns(self) -> dict[str, str]:
        """Each parameter's column in the results."""
        return {name: column_name(name, kind) for name, kind in self.design.kinds.items()}


def campaign_names() -> list[str]:
    """The names of the bundled campaigns."""
    found = (files("stonecol_data") / "campaigns").iterdir()
    return sorted(file.name.removesuffix(".toml") for file in found if file.name.endswith(".toml"))


def campaign_text(name: str) -> str:
    """The file of the bundled campaign `name`, one of `campaign_names()`, with its comments."""
    if name.lower() not in (names := campaign_names()):
        raise InputError(
            f"no bundled campaign has this name; {suggestion(name, names)}", None, name
        )
    return (files("stonecol_data") / "campaigns" / f"{name.lower()}.toml").read_text("utf-8")


def load_campaign(campaign: CampaignLike) -> Definition:
    """A file wins over a bundled name. Paths in a file are relative to its folder."""
    if isinstance(campaign, Mapping):
        return _define(campaign, None, Path())
    name, bundled = os.fspath(campaign), ""
    if name.lower() in campaign_names() and not os.path.isfile(name):  # noqa: PTH113
        tables, bundled = parse_toml(campaign_text(name), name), name.lower()
    elif name.replace("-", "").isalnum() and not os.path.lexists(name):
        advice = suggestion(name, campaign_names())
        raise InputError(f"no such file or bundled campaign; {advice}", source=name)
    else:
        tables = read_toml(name)
    try:
        return _define(tables, name, Path(name).parent, bundled)
    except InputError as error:
        raise error.found_in(name) from None


def _define(
    tables: Mapping[str, Any], source: str | None, home: Path, bundled: str = ""
) -> Definition:
    given = {str(key).lower(): value for key, value in tables.items()}
    if isinstance(given.get("base"), Case):
        tables = given = given | {"base": given["base"].to_dict()}
    if "soil" in given and "base" not in given:
        raise InputError("is a case, not a campaign; a campaign names its case as base")
    try:
        settings = Settings.model_validate(tables)
    except ValidationError as error:
        raise first_problem(error) from None
    base = _base(settings.base, home)
    plan = make_plan(settings, base.model)
    path = None if settings.table is None else home / settings.table
    design = Design(settings.vary, settings.sample, path)
    if (table := design.table) and (both := sorted(table.kinds.keys() & settings.vary.keys())):
        raise InputError("is also a column of the table", f"vary.{both[0]}")
    decisive = {k: given[k] for k in sorted(given) if k not in ("base", "table", "report")}
    digests = {
        "campaign file": digest(decisive),
        "base case": case_digest(base),
        "table of cases": table.digest if table else "",
        "random sample": design.digest,
    }
    recipe = make_recipe(base, design.kinds, settings.vary)
    given |= {"base": base.to_dict(), "vary": varied(given.get("vary", {}))}
    earlier = RELEASED_CAMPAIGNS.get(bundled, {})
    if isinstance(name := settings.base, str) and not os.path.isfile(home / name):  # noqa: PTH113
        earlier = {"base case": RELEASED_CASES.get(name.lower(), digests["base case"])}
    found = Definition(source, settings, base, design, recipe, plan, given, digests, earlier)
    _require_names(found)
    _require_valid_cases(design, recipe, plan)
    shaped = base.load.spread or recipe.sets("load.embankment", "load.footing")
    if settings.target.differential_settlement and not shaped:
        cause = "needs load.embankment or load.footing, to give the load its shape"
        raise InputError(cause, "target.differential_settlement")
    return found


def _base(given: Any, home: Path) -> Case:
    if isinstance(given, Mapping):
        try:
            return Case.from_dict(given)
        except InputError as error:
            raise InputError(error.cause, ".".join(filter(None, ("base", error.key)))) from None
    if os.path.isfile(home / given):  # noqa: PTH113
        return load_case(home / given)
    if given.lower() not in (names := example_names()):
        cause = f"{excerpt(given)} is no file beside the campaign and no bundled case"
        raise InputError(f"{cause}; {suggestion(given, names)}", "base")
    return Case.from_dict(parse_toml(example_text(given), given), given)


def _require_names(campaign: Definition) -> None:
    taken = {"case", *RESULTS}
    for name, column in campaign.columns.items():
        if column in taken:
            raise InputError("is the name of another column of the results", f"vary.{name}")
        taken.add(column)
    for i, chart in enumerate(campaign.settings.report.maps or (), 1):
        for axis, name in chart:
            if name is not None and name not in campaign.columns:
                cause = f"{excerpt(name)} is not a parameter; {suggestion(name, campaign.columns)}"
                raise InputError(cause, f"report.maps[{i}].{axis}")
        if len({chart.x, chart.y, chart.by}) < 3:
            raise InputError("names one parameter twice", f"report.maps[{i}]")


def _require_valid_cases(design: Design, recipe: Recipe, plan: Plan) -> None:
    """Builds some cases before any is solved, to refuse a mistake that would fail them wholesale.

    A value that a case cannot take, such as a column wider than its cell, fails only that case.
    """
    numbers = random.Random(0).sample(range(1, design.count + 1), min(design.count, _PROBES))
    words = {name for name, kind in design.kinds.items() if kind == "word" and name != LABEL}
    proven: set[tuple[str, str]] = set()  # parameters, each with its word, seen in a valid case
    faults: dict[tuple[str, str], list[InputError]] = {}
    valid, solvable, refusal = False, False, None
    for number in sorted(numbers):
        values = design.values(number)
        used = [(n, v if n in words else "") for n, v in values.items() if v is not None]
        if solvable and proven.issuperset(used):
            continue
        try:
            case = recipe.case(values)
            own = [
                Case.from_dict(with_assumed(case.to_dict(), job.assumed)) if job.assumed else case
                for job in plan.jobs
            ]
        except InputError as error:
            if any(sign in error.cause for sign in _MISSPELT):
                raise
            for setting in used:
                faults.setdefault(setting, []).append(error)
            continue
        valid = True
        proven.update(used)
        for job, case in zip(plan.jobs, own, strict=True):
            reasons = [objection(job.model, case) or objection(m, case) for m in job.methods]
            solvable, refusal = solvable or not all(reasons), refusal or reasons[0]
    for (name, word), errors in faults.items():
        if not valid or (not word and (name, word) not in proven and len(errors) >= _CONVINCING):
            raise errors[0]
    if refusal and not solvable:
        raise InputError(f"no listed model and method can take these cases: {refusal.cause}", "run")
