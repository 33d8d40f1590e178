"""The sets of inputs that are run, and whether each is blind."""

from dataclasses import dataclass

from cellmodel.inputs.case import Case
from cellmodel.inputs.casefile import load_case
from compare.field.record import SiteRecord, Variation

IMMEDIATE = "site.immediate_settlement"


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    description: str
    case: Case
    models: tuple[str, ...] = ()  # empty for all
    changed: tuple[str, ...] = ()  # keys given other values than the case's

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


def scenarios_of(case: Case, record: SiteRecord) -> tuple[Scenario, ...]:
    """The case as it stands, then the record's variations of it."""
    own = Scenario(record.scenario, record.description, case)
    return (own, *(_varied(case, variation) for variation in record.scenarios))


def _varied(case: Case, variation: Variation) -> Scenario:
    case = load_case(variation.case) if variation.case else case
    case = case.replace(variation.changes | dict.fromkeys(variation.without))
    case = case.replace({"provenance": case.provenance | variation.provenance})
    changed = tuple(variation.changes)
    return Scenario(variation.name, variation.description, case, variation.models, changed)
