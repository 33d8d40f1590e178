"""The ledger and its totals, for people and for programs."""

import json
import math
from typing import Any

from cellmodel.wording import number
from compare.papers.findings import Findings, Outcome
from compare.papers.ledger import STATUSES, Claim, Entry, Status
from compare.papers.wording import WORDINGS
from stonecol_io.reports.tables import Table

# What a paper says, where it gives no number.
_SAYS = {
    "same": "no difference",
    "negligible": "little difference",
    "substantial": "a large difference",
    "rises": "a rise",
    "falls": "a fall",
}
_BEFORE = {"rounded": "", "between": "", "above": "more than", "below": "less than"}


def stated_text(claim: Claim) -> str:
    if claim.untestable:
        return f"{claim.stated} {claim.unit}".strip() or "-"
    if not claim.stated:
        return _SAYS[claim.wording]
    return f"{_BEFORE.get(claim.wording, claim.wording)} {claim.stated} {claim.unit}".strip()


def contrast_text(entry: Entry) -> str:
    """The paper's statement and ours, in one sentence."""
    wording, limit = WORDINGS[entry.claim.wording], ""
    if wording.kind == "gap" and not entry.holds:
        low, high = wording.accepts("")
        limit = f", where {f'{low:g} % or more' if low else f'up to {high:g} %'} would pass"
    return f"The paper has {stated_text(entry.claim)}; we get {computed_text(entry)}{limit}."


def computed_text(entry: Entry) -> str:
    if not entry.computed:
        return "-"
    gap = WORDINGS[entry.claim.wording].kind == "gap"
    values = [round(value, 3) for value in entry.computed] if gap else entry.computed
    digits = 2 if gap else 4 if len(values) == 1 else 3
    # A trend's neighbours must not print alike.
    while digits < 6 and len({number(v, digits) for v in values}) < len(set(values)):
        digits += 1
    numbers = [number(value, digits) for value in values]
    if gap:
        return f"{'a difference' if len(values) == 1 else 'differences'} of {', '.join(numbers)} %"
    trend = WORDINGS[entry.claim.wording].kind == "trend"
    return f"{(' → ' if trend else ', ').join(numbers)} {entry.claim.unit}".strip()


def ledger_table(outcome: Outcome) -> Table:
    rows = [
        [e.claim.section, e.claim.claim, stated_text(e.claim), computed_text(e), e.status]
        for e in outcome.entries
    ]
    header = ["section", "claim", "the paper has", "we get", "status"]
    return Table(header, rows, f"Every claim of {outcome.name}.", labels=5)


def differences_table(outcome: Outcome, status: Status) -> Table:
    rows = [
        [e.claim.section, f"{e.claim.claim}. {contrast_text(e)}", e.explanation]
        for e in outcome.entries
        if e.status == status
    ]
    return Table(["section", status, "why"], rows, labels=3)


def totals_table(found: Findings) -> Table:
    counts = {
        name: [len(outcome.definition.plates), len(outcome.entries), *outcome.totals.values()]
        for name, outcome in found.sets.items()
    }
    if len(counts) > 1:
        counts["all"] = [sum(column) for column in zip(*counts.values(), strict=True)]
    header = ["set", "figures", "claims", *(status.replace(" ", "\n") for status in STATUSES)]
    return Table(header, [[name, *map(str, row)] for name, row in counts.items()])


def wording_table() -> Table:
    rows = [[name, wording.words, wording.rule] for name, wording in WORDINGS.items()]
    return Table(["class", "the text says", "accepted"], rows, labels=3)


def ledger_rows(found: Findings) -> list[dict[str, Any]]:
    return [
        {"set": name, **e.claim.model_dump(exclude={"known", "untestable"})}
        | _accepted(e.claim)
        | {"computed": e.computed, "status": e.status, "explanation": e.explanation}
        for name, outcome in found.sets.items()
        for e in outcome.entries
    ]


def _accepted(claim: Claim) -> dict[str, Any]:
    wording = WORDINGS.get(claim.wording)
    bounded = wording is not None and wording.kind != "trend"
    edges = wording.accepts(claim.stated) if wording and bounded else (math.nan, math.nan)
    low, high = (float(edge) if math.isfinite(edge) else math.nan for edge in edges)
    unit = "%" if wording and wording.kind == "gap" else claim.unit
    return {"unit": unit, "accepted_low": low, "accepted_high": high}


def ledger_columns(found: Findings) -> dict[str, list[Any]]:
    """One value stands in `computed`; several, as along a trend, in `computed_series`."""
    rows = ledger_rows(found)
    for row in rows:
        values = row["computed"]
        row["computed"] = values[0] if len(values) == 1 else math.nan
        row["computed_series"] = (
            f"[{', '.join(f'{value:.10g}' for value in values)}]" if len(values) > 1 else ""
        )
    return _columns(rows)


def solve_columns(found: Findings) -> dict[str, list[Any]]:
    """Each problem solved: a bundled case, what was changed in it, and its worst solve."""
    worst = {}
    for name, outcome in found.sets.items():
        for solve in sorted(outcome.solves, key=lambda s: s.error / s.tolerance):
            row = {
                "set": name,
                "case": solve.setup.example,
                "changes": json.dumps(solve.setup.changes, default=str),
                "model": solve.model,
                "method": solve.method,
            }
            worst[tuple(row.values())] = row | {"tolerance": solve.tolerance, "error": solve.error}
    return _columns([worst[key] for key in sorted(worst)])


def _columns(rows: list[dict[str, Any]]) -> dict[str, list[Any]]:
    return {key: [row[key] for row in rows] for key in rows[0]} if rows else {}
