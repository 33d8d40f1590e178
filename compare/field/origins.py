"""Where each input came from."""

from collections import Counter
from collections.abc import Sequence

from cellmodel.inputs import keys
from cellmodel.inputs.case import Case
from compare.field.ranges import written
from compare.field.scenarios import Scenario
from stonecol_io.reports.case.inputs import as_written, by_origin
from stonecol_io.reports.case.settings import given_values
from stonecol_io.reports.tables import Table

NOT_RECORDED = "not recorded"
_HEADER = ("input", "value", "basis", "range", "source")


def origins(case: Case) -> list[Sequence[str]]:
    """A row for each numerical input of the models, which the instruments' places are not."""
    rows: list[Sequence[str]] = []
    for key, given in given_values(case):
        origin, value = case.origin(key), as_written(given)
        if not origin and (not isinstance(given, float | list) or "site.instruments" in key):
            continue
        if origin:
            ends = " to ".join(map(written, origin.range or ()))
            rows.append([key, value, origin.basis, ends, origin.note])
        elif key == "unit_weight_water" and key not in keys.tables(case):
            rows.append([key, value, "assumed", "", "The default"])
        else:
            rows.append([key, value, NOT_RECORDED, "", ""])
    return rows


def unrecorded(case: Case) -> list[str]:
    return [row[0] for row in origins(case) if row[2] == NOT_RECORDED]


def origins_table(case: Case) -> Table:
    rows = origins(case)
    counts = Counter(row[2] for row in rows)
    caption = (
        f"{', '.join(f'{count} {basis}' for basis, count in counts.most_common())}. "
        "Stated: given in a paper. Fitted: chosen to match measurements."
    )
    return Table(_HEADER, by_origin(rows), caption, labels=len(_HEADER))


def changes_table(scenarios: Sequence[Scenario]) -> Table:
    rows = [
        [scenario.name, key, value, basis, source]
        for scenario in scenarios
        for key, value, basis, _, source in origins(scenario.case)
        if keys.unindexed(key) in scenario.changed
    ]
    header = ["scenario", "input", "value", "basis", "source"]
    return Table(header, rows, "The inputs that the other scenarios change.", labels=len(header))
