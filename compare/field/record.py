"""A bundled site's record: the measurements that its paper states, and the paper's procedure."""

from functools import cache
from importlib.resources import files
from typing import Annotated, Any

from pydantic import Field

from cellmodel.inputs.case import Case
from cellmodel.inputs.casefile import example_text, parse_toml
from cellmodel.inputs.options import Origin
from cellmodel.inputs.site import Site
from cellmodel.inputs.table import CaseTable, Instant, Length, Ratio, Text, one_of


class StatedSettlement(CaseTable):
    """A measured settlement of the surface, since before loading."""

    name: Text
    region: Annotated[str, one_of("soil", "column", "cell")]
    time: Instant
    value: Length
    source: Text


class StatedStress(CaseTable):
    """A measured mean stress on the column over the load. With no time, it is a late one."""

    when: Text
    time: Instant | None = None
    over_load: Ratio
    paper_ratio: Ratio  # the stress ratio that the paper takes it for
    source: Text


class Variation(CaseTable):
    """The site's case with other inputs, run by `models` or else by all."""

    name: Text
    description: Text
    case: Text = ""  # another bundled case to start from
    changes: dict[str, Any] = Field(default_factory=dict)
    without: tuple[str, ...] = ()
    provenance: dict[str, Origin] = Field(default_factory=dict)
    models: tuple[str, ...] = ()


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
    remarks: tuple[Text, ...] = ()
    settlements: tuple[StatedSettlement, ...] = ()
    column_stresses: tuple[StatedStress, ...] = ()
    scenarios: tuple[Variation, ...] = ()
    procedures: tuple[Procedure, ...] = ()


@cache
def site_records() -> dict[str, SiteRecord]:
    records = {}
    for file in sorted((files("stonecol_data") / "sites").iterdir(), key=lambda file: file.name):
        if file.name.endswith(".toml"):
            name = file.name.removesuffix(".toml")
            records[name] = SiteRecord(name=name, **parse_toml(file.read_text("utf-8"), name))
    return records


def record_for(case: Case) -> SiteRecord:
    """The record of the site whose bundled case this is, whatever its `[site]` table."""
    bare = {"site": Site(hindsight=case.site.hindsight)}
    for name, record in site_records().items():
        if case.model_copy(update=bare) == Case.from_dict(parse_toml(example_text(name), name)):
            return record
    return SiteRecord()
