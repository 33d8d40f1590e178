"""Piezometers: their place, and excess pore pressure from what they read."""

from dataclasses import replace

import numpy as np

from cellmodel.errors import InputError, option
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array, History
from cellmodel.inputs.site import Instrument
from cellmodel.inputs.units import DAY
from cellmodel.notes import Note, notice, routine, warning
from cellmodel.results.accuracy import pressure_scale
from compare.field.instruments.track import BEFORE_LOADING, PORE_PRESSURE, Place, Track


def piezometer_track(
    entry: Instrument,
    time: Array,
    values: Array,
    unloaded: Array,
    basis: str | None,
    case: Case,
    notes: list[Note],
) -> Track:
    """`basis` is `excess`, `total`, or None where the file does not say."""
    name, place, peak = entry.name, _place(entry, case, notes), case.history.peak
    before = values[np.flatnonzero(unloaded)]
    datum = np.zeros(len(time), bool)
    stated = None if case.in_situ.water_table is None else case.water.table
    table = stated if case.site.water_table is None else case.site.water_table
    scatter = 0.1 * pressure_scale(case)
    if basis is None and entry.baseline is None:
        if before.size and abs(before.mean()) > max(2.0, scatter):
            basis = "total"
        elif not before.size and table is not None:
            advice = f"say which with {option('roles')}, or give baseline"
            raise InputError(f"may be total or excess pore pressure; {advice}", name)
        else:
            text = "It is taken as excess pore pressure; if it is total, give its baseline."
            notes.append(notice("taken as excess", text).about(name))
    if entry.baseline is not None:
        if basis == "excess" and entry.baseline:
            raise InputError("is given, but the file has excess pore pressure", f"{name}: baseline")
        baseline, origin = float(entry.baseline), "as given"
    elif basis != "total":
        baseline, origin = 0.0, ""
    elif before.size:
        baseline, origin, datum = float(before.mean()), "its mean before loading", unloaded > 0
    elif table is not None and place.z >= table:
        baseline, origin = case.ground.gamma_w * (place.z - table), "hydrostatic"
        if case.in_situ.base_head is not None:
            pond = case.ground.gamma_w * max(-table, 0.0)
            baseline, origin = float(case.initial_stress.pore_pressure(place.z)) + pond, "seepage"
    else:
        example = option("site.instruments", [{"name": name, "baseline": "40 kPa"}])
        raise InputError(
            f"is total pore pressure with no reading before loading; give {example} "
            "with its value, or a ground.water_table above its tip",
            name,
        )
    if baseline or basis == "total":
        place = replace(place, total=True, sinks=entry.tip_settles)
        text = "Its excess pore pressure is the reading less {baseline:pressure.4} ({origin})."
        if place.sinks:
            text += " The model's has the head that the tip gains as it settles added to it."
        notes.append(routine("baseline", text, baseline=baseline, origin=origin).about(name))
    excess = values - baseline
    if np.median(excess) > max(1.2 * peak, scatter):
        text = "It mostly reads above the peak load, {peak:pressure}; check its unit and baseline."
        notes.append(warning("above the peak load", text, peak=peak).about(name))
    elif (above := _above_load(time, excess - scatter, case.history)) > 1:
        text = (
            "It reads well above the load placed so far at {count:,} readings. It may be total "
            "pore pressure; check its baseline, the load's history and the start date."
        )
        notes.append(warning("above the load", text, count=above).about(name))
    zero = np.full(len(time), BEFORE_LOADING)
    return Track(name, PORE_PRESSURE, place, time, excess, zero, datum, ~datum)


def _above_load(time: Array, excess: Array, history: History) -> int:
    """The number of readings that the greatest load so far, with a day's grace, cannot explain."""
    times = np.union1d(time + DAY, history.knots)
    loads = np.maximum.accumulate(np.maximum(history.before(times), history.after(times)))
    so_far = loads[np.searchsorted(times, time + DAY)] + abs(history.amplitude)
    return int((excess > 1.2 * so_far).sum())


def _place(entry: Instrument, case: Case, notes: list[Note]) -> Place:
    if entry.x is not None:
        raise InputError("is for a plate; a piezometer is placed in the cell", f"{entry.name}: x")
    point = next((p for p in case.points if p.name.casefold() == entry.name.casefold()), None)
    z = entry.z if entry.z is not None else point.z if point else None
    if z is None:
        example = option("site.instruments", [{"name": entry.name, "z": "4 m", "region": "soil"}])
        raise InputError(
            f"has no place in the cell; give {example} with its depth, or an output point of its "
            f"name, or choose others with {option('only', 'NAME')}",
            entry.name,
        )
    across = entry if entry.r is not None or entry.region or not point else point
    if across.r is None and not across.region and case.core:
        text = "It has no r or region, so it reads the soil's mean at its depth."
        notes.append(routine("default place", text).about(entry.name))
    return Place(float(z), across.r, across.region or "soil")
