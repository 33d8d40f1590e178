"""Which assumed values move the answer most, as bars."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

import stonecol
from cellmodel.inputs import keys
from cellmodel.inputs.assumption import Cost, Costs
from cellmodel.wording import number, unit
from stonecol.app.page.picture import label, shortened
from stonecol.app.page.widgets import key_entry, node
from stonecol_io.reports.case.assumed import described

_SHOWN = 5
_SLIGHT = 0.001  # of the settlement
_UNSEEN = 0.04  # of the longest bar
_WIDTH, _WORDS, _ROW, _ROOM = 320, 150, 34, 30  # pixels; the last is for the number by a bar
_COLOURS = ("#0072B2", "#8fc3e3")


def chart(costs: Costs) -> Element:
    """For each, how far the settlement moves as it goes over its usual range."""
    least = max(_SLIGHT, _UNSEEN * max(map(costs.effect, costs.each), default=0.0))
    each = [cost for cost in costs.each if costs.effect(cost) > least][:_SHOWN]
    if not each:
        return node(
            "p",
            f"Nothing that is assumed moves the settlement by {100 * _SLIGHT:g} %.",
            kind="help",
        )
    moves = [[_moves(costs, cost, name) for name in costs.answer] for cost in each]
    ends = [move for row in moves for pair in row for move in pair]
    scale = (_WIDTH - _WORDS - 2 * _ROOM) / (max(ends) - min(ends))
    zero = _WORDS + _ROOM - scale * min(ends)
    parts = [node("path", d=f"M{zero:.1f} 0v{_ROW * len(each)}", kind="rule")]
    for i, (cost, row) in enumerate(zip(each, moves, strict=True)):
        parts.append(node("g", *_words(cost, _ROW * i), *_bars(row, zero, scale, _ROW * i)))
    key = map(key_entry, costs.answer, _COLOURS, ["solid"] * 2, [True] * 2)
    by = f", by {costs.model}" if costs.model else ""
    caption = f"Change in settlement ({unit('settlement').label}) over the usual range{by}."
    if unsolved := [_name(cost) for cost in each if None in (cost.low, cost.high)]:
        caption += f" No answer at one end of: {', '.join(unsolved)}."
    box = f"0 0 {_WIDTH} {_ROW * len(each)}"
    return node(
        "figure",
        node("svg", *parts, viewBox=box, role="img", aria_label=caption),
        node("div", *key, kind="key"),
        node("figcaption", caption, kind="help"),
    )


def _moves(costs: Costs, cost: Cost, name: str) -> tuple[float, float]:
    found = [0.0, *(end[name] - costs.answer[name] for end in (cost.low, cost.high) if end)]
    return min(found), max(found)


def _name(cost: Cost) -> str:
    name = keys.unindexed(cost.assumptions[0].key)
    words, table = stonecol.case_keys()[name].label, name.partition(".")[0]
    return (
        f"{words}, {table}"
        if table in ("column", "smear") or name == "soil.friction_angle"
        else words
    )


def _words(cost: Cost, top: float) -> Iterator[Element]:
    key, value, usual = described(cost.assumptions)
    yield node("title", f"{key}: {value}, usually {usual}")
    yield label(shortened(_name(cost), 27), 0, top + 9)
    yield label(
        shortened(value if value == usual else f"{value} ({usual})", 28), 0, top + 22, kind="quiet"
    )


def _bars(
    row: list[tuple[float, float]], zero: float, scale: float, top: float
) -> Iterator[Element]:
    for i, ((low, high), colour) in enumerate(zip(row, _COLOURS, strict=False)):
        y, left, right = top + 5.0 + 12 * i, zero + scale * low, zero + scale * high
        yield node("rect", x=left, y=y, width=right - left, height=10, fill=colour)
        for move, x, anchor in ((low, left - 3, "end"), (high, right + 3, "start")):
            if abs(move) * scale > 1:
                words = number(float(f"{unit('settlement').of(abs(move)):.2g}"))
                yield label(("+" if move > 0 else "−") + words, x, y + 4.5, anchor, "small")
