"""Reads a campaign, from a file or bundled, and refuses one that cannot give results."""

import os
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
from compare.campaigns.definition.building import Recipe, make_recipe
from compare.campaigns.definition.columns import RESULTS
from compare.campaigns.definition.digests import case_digest, digest
from compare.campaigns.definition.numbering import Design
from compare.campaigns.definition.plan import Plan, make_plan
from compare.campaigns.definition.probing import require_valid_cases
from compare.campaigns.definition.settings import Settings, varied
from compare.campaigns.definition.values import column_name

CampaignLike = str | os.PathLike[str] | Mapping[str, Any]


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

    @property
    def title(self) -> str:
        return self.settings.title or Path(self.source or "Untitled campaign").name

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
    name = os.fspath(campaign)
    if name.lower() in campaign_names() and not os.path.isfile(name):  # noqa: PTH113
        tables = parse_toml(campaign_text(name), name)
    elif name.replace("-", "").isalnum() and not os.path.lexists(name):
        advice = suggestion(name, campaign_names())
        raise InputError(f"no such file or bundled campaign; {advice}", source=name)
    else:
        tables = read_toml(name)
    try:
        return _define(tables, name, Path(name).parent)
    except InputError as error:
        raise error.found_in(name) from None


def _define(tables: Mapping[str, Any], source: str | None, home: Path) -> Definition:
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
    plan = make_plan(settings, base)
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
    found = Definition(source, settings, base, design, recipe, plan, given, digests)
    _require_names(found)
    require_valid_cases(design, recipe, plan)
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
