"""The hand methods beside our own results, for the terminal, a report and its summary.

Everything here is empty for a case with no round column.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from cellmodel.inputs.case import Case
from cellmodel.notes import Note, notice, routine, warning, warnings_among
from cellmodel.physics.hand import HandMethods, cemented, hand_methods
from cellmodel.wording import amount, fixed, number, unit
from stonecol_io.reports.blocks import Bullets, Chapter
from stonecol_io.reports.tables import Table

Ours = Mapping[str, tuple[float, float]]  # label -> final settlement treated and untreated, in m

_SOURCES = (
    "The equilibrium method is checked against FHWA GEC 13. Priebe's n0 and the bulging formula "
    "are checked against second-hand statements only. Priebe's n1, n2, limits and composite "
    "strength are second-hand and unconfirmed: check them against his paper before signing."
)


def hand_chapter(case: Case, ours: Ours | None = None) -> Chapter:
    """The tables, with what they assume and where they come from."""
    tables = hand_tables(case, ours)
    notes = [*(note.text for note in hand_notes(case)), _SOURCES]
    return Chapter("The hand methods", [*tables, Bullets(notes)] if tables else [])


def hand_tables(case: Case, ours: Ours | None = None) -> list[Table]:
    """Settlement by each method, Priebe's factors, the composite strength, and bulging."""
    if (hand := hand_methods(case)) is None:
        return []
    tables = [_settlements(case, ours or {}), _factors(hand), _strength(hand), _bulging(hand)]
    return [table for table in tables if table.rows]


def hand_warnings(case: Case) -> list[Note]:
    return warnings_among(hand_notes(case))


def hand_notes(case: Case) -> Iterator[Note]:
    """What the hand methods warn of, assume for this case, and leave out of it."""
    if (hand := hand_methods(case)) is None:
        if case.column:
            yield routine("no hand methods", "The hand methods are for round columns.")
        return
    worst = min(hand.bulging, key=lambda check: check.factor_of_safety, default=None)
    if worst and worst.factor_of_safety < 1:
        yield warning(
            "bulging",
            "By hand, the column bulges in {keys}: it carries {carried:pressure} at a stress ratio "
            "of {ratio:g}, and its capacity is {capacity:pressure} with no gain in strength "
            "between lifts.",
            f"soil[{worst.layer.index + 1}]",
            carried=worst.column_stress,
            ratio=max(hand.stress_ratios),
            capacity=worst.capacity,
        )
    if all(cemented(layer.column) for layer in hand.treated if layer.column):
        yield notice(
            "cemented column",
            "The column is stiffer or tighter than stone. If it is cemented, Priebe's factors and "
            "the bulging capacity do not apply.",
        )
    if not hand.column.friction_angle:
        text = "The hand methods rest on an assumed angle of {angle:g}°; give {keys}."
        yield routine("assumed angle", text, "column.friction_angle", angle=hand.friction_angle)
    if hand.weightless:
        yield routine(
            "no overburden",
            "From {keys} down the overburden is unknown, so the hand methods take no support from "
            "it; give soil.unit_weight.",
            f"soil[{hand.weightless[0].index + 1}]",
        )
    if case.ground.floating:
        text = "The hand methods leave the ground below the tip unimproved, and add no punching."
        yield routine("unimproved tip", text)
    if sleeve := hand.column.encasement:
        bulging = "" if sleeve.strength else ", and with no strength given so does bulging"
        yield routine("no encasement", f"Priebe's factors leave the encasement out{bulging}.")
    if unchecked := [f"soil[{x.index + 1}]" for x in hand.treated if not case.soil[x.index].su]:
        yield routine("no su", "Bulging is not checked in {keys}; give soil.su.", *unchecked)


def hand_summary(case: Case) -> dict[str, Any]:
    """The same figures for programs, in m and kPa."""
    if (hand := hand_methods(case)) is None:
        return {}
    return {
        "friction_angle_deg": hand.friction_angle,
        "untreated_settlement_m": hand.untreated_settlement,
        "priebe_settlement_m": hand.priebe_settlement(),
        "priebe": hand.priebe_rows(),
        "equilibrium": [
            {"stress_ratio": n, "settlement_m": hand.equilibrium_settlement(n)}
            for n in hand.stress_ratios
        ],
        "bulging": hand.bulging_rows(),
    }


def hand_settlements(case: Case) -> dict[str, tuple[float, float]]:
    """By each method's label: its final settlement treated and untreated, in m."""
    if (hand := hand_methods(case)) is None:
        return {}
    untreated = hand.untreated_settlement
    angle = f"{hand.friction_angle:g}°{'' if hand.column.friction_angle else ' assumed'}"
    found = {f"Priebe, n2 (φ {angle})": (hand.priebe_settlement(), untreated)}
    for n in hand.stress_ratios:
        ratio = f"{n:g}{' assumed' if case.load.stress_ratio is None else ''}"
        found[f"equilibrium (stress ratio {ratio})"] = hand.equilibrium_settlement(n), untreated
    return found


def hand_basis(case: Case) -> str:
    unloads = case.history.unloads or case.suction.unloads
    effects = {"creep": case.creeps, "submerging": case.load.submerge, "unloading": unloads}
    left_out = [name for name, present in effects.items() if present]
    load = amount(case.history.peak + case.suction.peak, "pressure")
    without = f", with no {' or '.join(left_out)}" if left_out else ""
    return f"The hand methods take the peak load, {load}{without}."


def _settlements(case: Case, ours: Ours) -> Table:
    found, shown = {**ours, **hand_settlements(case)}, unit("settlement")
    decimals = 0 if shown.label == "mm" else 1
    rows = [
        [
            label,
            *(fixed(shown.of(x), decimals) for x in (own, bare)),
            fixed(bare / own if own else None, 2),
        ]
        for label, (own, bare) in found.items()
    ]
    header = [
        "method",
        f"treated\n{shown.label}",
        f"untreated\n{shown.label}",
        "improvement\nfactor",
    ]
    return Table(header, rows, f"Final settlement. {hand_basis(case)}")


def _factors(hand: HandMethods) -> Table:
    keys = ("n0", "n1", "depth_factor", "depth_factor_limit", "n2_limit", "n2")
    length = unit("length")
    rows = [
        [
            row["layer"],
            f"{length.of(row['top_m']):.4g} to {length.of(row['bottom_m']):.4g}",
            number(row["modulus_ratio"], 3),
            *(fixed(row[key], 2) for key in keys),
        ]
        for row in hand.priebe_rows()
    ]
    header = ["layer", f"depth\n{length.label}", "Dc/Ds", "n0", "n1", "fd"]
    header += ["limit\nof fd", "limit\nof n2", "n2"]
    caption = (
        f"Priebe's factors at an area ratio of {hand.case.ground.area_ratio:.3g}. n0: basic. "
        "n1: with a compressible column. n2 = fd × n1: with the overburden. fd is at least 1."
    )
    return Table(header, rows, caption)


def _strength(hand: HandMethods) -> Table:
    stress = unit("pressure")
    rows = [
        [row["layer"], state, fixed(row["load_share"], 2), fixed(angle), stress.fixed(cohesion)]
        for layer, row in zip(hand.treated, hand.priebe_rows(), strict=True)
        for state, (angle, cohesion) in hand.strengths(layer).items()
    ]
    header = ["layer", "soil", "columns' share\nof the load", "φ\ndegrees", f"c\n{stress.label}"]
    return Table(header, rows, "Priebe's composite strength, for a stability analysis.", labels=2)


def _bulging(hand: HandMethods) -> Table:
    stresses = ("su_kPa", "lateral_stress_kPa", "capacity_kPa", "column_stress_kPa")
    length, stress = unit("length"), unit("pressure")
    rows = [
        [
            row["layer"],
            fixed(length.of(row["depth_m"])),
            *(fixed(stress.of(row[key]), 0) for key in stresses),
            fixed(row["factor_of_safety"], 2),
        ]
        for row in hand.bulging_rows()
    ]
    names = [f"{name}\n{stress.label}" for name in ("su", "σ′r0", "capacity", "on column")]
    header = ["layer", f"depth\n{length.label}", *names, "factor of\nsafety"]
    caption = (
        "Bulging, by Hughes and Withers, with su before loading. The column's stress is the "
        f"equilibrium method's, at a stress ratio of {max(hand.stress_ratios):g}."
    )
    case = hand.case
    if case.column and case.column.encasement and not case.load.stress_ratio:
        caption += (
            " An encased column draws far more than that, so these factors are too high: give "
            "load.stress_ratio, or check the hoop force of elastoplastic."
        )
    return Table(header, rows, caption)
