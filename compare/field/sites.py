"""A bundled site's record, the sets of inputs that are run, and where each input came from."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Annotated, Any

from pydantic import Field

from cellmodel.inputs import keys
from cellmodel.inputs.case import Case
from cellmodel.inputs.casefile import example_text, parse_toml
from cellmodel.inputs.options import Origin
from cellmodel.inputs.site import Site
from cellmodel.inputs.table import CaseTable, Instant, Length, Ratio, Text, one_of
from compare.field.ranges import Range, with_ratios, written
from stonecol_io.reports.case.inputs import as_written
from stonecol_io.reports.case.settings import given_values

IMMEDIATE = "site.immediate_settlement"
NOT_RECORDED = "not recorded"


class StatedSettlement(CaseTable):
    """The measured settlement of the surface since before loading, at one time or several."""

    name: Text
    region: Annotated[str, one_of("soil", "column", "cell")]
    readings: tuple[tuple[Instant, Length], ...]
    source: Text


class StatedStress(CaseTable):
    """A measured mean stress on the column over the load. With no time, it is a late one."""

    when: Text
    time: Instant | None = None
    over_load: Ratio
    paper_ratio: Ratio  # the stress ratio that the paper takes it for
    source: Text


class StatedRatio(CaseTable):
    """The range of a key in every layer, in multiples of that layer's value of another."""

    key: Text
    times: Text
    range: tuple[Ratio, Ratio]


class Variation(CaseTable):
    """The site's case with other inputs, run by `models` or else by all."""

    name: Text
    description: Text
    case: Text = ""  # another bundled case to start from
    changes: dict[str, Any] = Field(default_factory=dict)
    ratios: dict[str, Ratio] = Field(default_factory=dict)  # values of the record's
    without: tuple[str, ...] = ()
    provenance: dict[str, Origin] = Field(default_factory=dict)
    models: tuple[str, ...] = ()
    shapes: Text = ""  # the scenario whose wide load this one gives a section


class Offset(CaseTable):
    """What the paper adds to its curve of one settlement, and what it says it calculated."""

    settlement: Text
    added: Length
    calculated: Length | None = None


class Procedure(CaseTable):
    """One of the paper's own comparisons, made with the case's own model."""

    name: Text
    source: Text
    changes: dict[str, Any] = Field(default_factory=dict)
    offsets: tuple[Offset, ...]


class SiteRecord(CaseTable):
    """`scenario` and `description` are of the case as it stands. Other sites have an empty one."""

    name: Text = ""
    scenario: Text = "case"
    description: Text = ""
    caveat: Text = ""  # said wherever the settlements are shown
    comment: Text = ""  # said among the findings
    remarks: tuple[Text, ...] = ()
    settlements: tuple[StatedSettlement, ...] = ()
    column_stresses: tuple[StatedStress, ...] = ()
    ratios: dict[str, StatedRatio] = Field(default_factory=dict)
    scenarios: tuple[Variation, ...] = ()
    procedures: tuple[Procedure, ...] = ()

    @property
    def ranges(self) -> list[Range]:
        return [Range(name, x.range, (x.key, x.times)) for name, x in self.ratios.items()]


@cache
def site_records() -> dict[str, SiteRecord]:
    records = {}
    for file in sorted((files("stonecol_data") / "sites").iterdir(), key=lambda file: file.name):
        if file.name.endswith(".toml"):
            name = file.name.removesuffix(".toml")
            records[name] = SiteRecord(name=name, **parse_toml(file.read_text("utf-8"), name))
    return records


def _bundled(name: str) -> Case:
    """Never a file of that name in the working folder."""
    return Case.from_dict(parse_toml(example_text(name), name))


def record_for(case: Case) -> SiteRecord:
    """The record of the site whose bundled case this is, whatever its `[site]` table."""
    bare = case.model_copy(update={"site": Site(hindsight=case.site.hindsight)})
    return next((x for name, x in site_records().items() if bare == _bundled(name)), SiteRecord())


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    description: str
    case: Case
    models: tuple[str, ...] = ()  # empty for all
    changed: tuple[str, ...] = ()  # keys and tables given other values than the case's
    shapes: str = ""

    @property
    def fitted(self) -> list[str]:
        """The inputs marked fitted. An added settlement of no recorded origin counts as one."""
        case = self.case
        marked = [key for key, origin in case.provenance.items() if origin.basis == "fitted"]
        unexplained = case.site.immediate_settlement and not case.origin(IMMEDIATE)
        return [*marked, IMMEDIATE] if unexplained else marked

    @property
    def blind(self) -> bool:
        return not (self.fitted or self.case.site.hindsight)

    @property
    def standing(self) -> str:
        return "blind" if self.blind else "not blind"


def scenarios_of(case: Case, record: SiteRecord) -> tuple[Scenario, ...]:
    """The case as it stands, then the record's variations of it."""
    found = [Scenario(record.scenario, record.description, case)]
    for each in record.scenarios:
        ratios = {r: each.ratios[r.key] for r in record.ranges if r.key in each.ratios}
        other = _bundled(each.case) if each.case else case
        other = with_ratios(other.replace(each.changes | dict.fromkeys(each.without)), ratios)
        other = other.replace({"provenance": other.provenance | each.provenance})
        changed = (*each.changes, *(f"soil.{r.relative[0]}" for r in ratios if r.relative))
        found.append(
            Scenario(each.name, each.description, other, each.models, changed, each.shapes)
        )
    return tuple(found)


def origins(case: Case) -> list[Sequence[str]]:
    """The key, value, basis, range and source of each numerical input of the models."""
    rows: list[Sequence[str]] = []
    for key, given in given_values(case):
        origin, value = case.origin(key), as_written(given)
        if origin:
            ends = " to ".join(map(written, origin.range or ()))
            rows.append([key, value, origin.basis, ends, origin.note])
        elif key == "unit_weight_water" and key not in keys.tables(case):
            rows.append([key, value, "assumed", "", "The default"])
        elif isinstance(given, float | list) and "site.instruments" not in key:
            rows.append([key, value, NOT_RECORDED, "", ""])
    return rows


def unrecorded(case: Case) -> list[str]:
    return [row[0] for row in origins(case) if row[2] == NOT_RECORDED]
