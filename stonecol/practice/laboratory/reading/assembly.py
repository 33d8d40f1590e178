"""From readings as written to strains since the test began, and times since each step did."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from cellmodel.errors import InputError, option
from stonecol.practice.laboratory import specimen as limits
from stonecol.practice.laboratory.reading.options import checked
from stonecol.practice.laboratory.reading.sheets import Record, Written
from stonecol.practice.laboratory.specimen import Specimen, Step
from stonecol_io.tables.grid import Floats


def specimen_of(record: Record) -> Specimen:
    notes, facts = list(record.notes), dict(record.facts)
    steps = _since_loading(record.steps, notes)
    if len(steps) > limits.STEPS:
        raise InputError(f"has more than the limit of {limits.STEPS} steps")
    if sum(step.stress > 0 for step in steps) < 2:
        raise InputError("has fewer than two steps, so it is no incremental test", record.key)
    if record.role in ("strain", "settlement", "dial"):
        steps = _cumulative(steps, notes)
    zero, scale = _zero_and_scale(record, steps, facts, notes)
    steps = [replace(step, values=(step.values - zero) * scale) for step in steps]
    while steps[0].stress == 0:
        steps.pop(0)
    if (most := max(abs(step.values).max() for step in steps)) >= 0.95:
        cause = f"gives a strain of {most:.0%}; check its unit and the specimen's height"
        raise InputError(cause, record.key)
    made = tuple(_step(step, count, notes) for count, step in enumerate(steps, 1))
    return checked_specimen(record.name, made, facts, notes)


def checked_specimen(
    name: str, steps: tuple[Step, ...], facts: dict[str, float], notes: list[str]
) -> Specimen:
    e0, most = facts.get("e0"), max(step.final for step in steps)
    if e0 and most >= e0 / (1 + e0):
        raise InputError(f"a strain of {most:.0%} would leave no voids, with e0 = {e0:g}")
    faces = int(facts["faces"]) if "faces" in facts else None
    weight, present = facts.get("unit_weight"), facts.get("in_situ_stress")
    return Specimen(name, steps, facts.get("height"), e0, faces, weight, present, tuple(notes))


def _since_loading(steps: list[Written], notes: list[str]) -> list[Written]:
    """A clock that runs through the test is set back to zero at each change of load."""
    clocks = [step.times for step in steps if step.times is not None]
    if len(clocks) < len(steps) or all(len(times) == 1 for times in clocks):
        return [replace(step, times=None) for step in steps]
    if not all(later[0] >= earlier[-1] for earlier, later in pairwise(clocks)):
        return steps
    notes.append("Times are read as counted from the start of the test.")
    found = [steps[0]]
    for (before, step), (earlier, times) in zip(pairwise(steps), pairwise(clocks), strict=True):
        gap, moved = times[0] - earlier[-1], abs(step.values - before.values[-1])
        if len(times) > 1 and moved[0] > 0 and gap <= 1.5 * (times[1] - times[0]):
            found.append(replace(step, times=times - earlier[-1]))
        elif moved[0] <= 0.01 * moved.max():
            found.append(replace(step, times=times - times[0]))
        else:
            found.append(replace(step, times=None))
            notes.append(f"The times at {step.stress:g} kPa do not show when that load was put on.")
    return found


def _cumulative(steps: list[Written], notes: list[str]) -> list[Written]:
    """Readings that start again from zero in every step are added up."""
    pairs = [(a, b) for a, b in pairwise(steps) if a.stress and len(b.values) > 1]
    again = [abs(b.values[0]) < abs(b.values[0] - a.values[-1]) for a, b in pairs]
    if sum(again) <= len(again) / 2:
        return steps
    notes.append("The readings start again from zero in each step, and are added up.")
    found, loading = steps[:1], np.sign(sum(b.values[-1] for a, b in pairs if b.stress > a.stress))
    for before, step in pairwise(steps):
        if step.stress < before.stress and step.values[-1] * loading > 0:
            cause = f"the readings at {step.stress:g} kPa go the same way as under loading"
            raise InputError(f"{cause}; give swelling the opposite sign")
        found.append(replace(step, values=step.values + found[-1].values[-1]))
    return found


def _zero_and_scale(
    record: Record, steps: list[Written], facts: dict[str, float], notes: list[str]
) -> tuple[float, float]:
    """Strain is (reading − zero) × scale. Adds to `facts` what the first reading shows."""
    first, role = steps[0], record.role
    unloaded = first.stress == 0 or (first.times is not None and first.times[0] == 0)
    opening = float(first.values[-1 if first.stress == 0 else 0])
    if role in ("height", "void ratio"):
        key = "height" if role == "height" else "e0"
        if key not in facts:
            facts[key] = checked(key, opening, record.key)
            if not unloaded:
                notes.append(
                    f"Warning: the file has no {role} before loading, so its first, under "
                    f"{first.stress:g} kPa, stands for it; {option(key)} gives the true one."
                )
        return facts[key], -1 / (facts[key] + (role == "void ratio"))
    if role != "strain" and "height" not in facts:
        cause = "gives no strain without the specimen's height; give it, as in"
        raise InputError(f"{cause} {option('height', '20 mm')}", record.key)
    if role == "dial" and not unloaded:
        notes.append(
            "Warning: the dial has no reading before loading; strain counts from its first."
        )
    heaviest = max(steps, key=lambda step: step.stress)
    if (sign := np.sign(heaviest.values[-1] - opening) or 1.0) < 0:
        notes.append("The readings fall as the specimen compresses.")
    zero = opening if unloaded or role == "dial" else 0.0
    return zero, sign / (1.0 if role == "strain" else facts["height"])


def _step(written: Written, count: int, notes: list[str]) -> Step:
    if written.times is None or not written.times.any():
        return Step(written.stress, float(written.values[-1]))
    if written.times[-1] <= 0 or written.times[-1] > 1e9:
        raise InputError("its times are not from 0 to 30 years", f"step {count}")
    after = written.times >= 0
    times, which, counts = np.unique(written.times[after], return_inverse=True, return_counts=True)
    strains = np.bincount(which, written.values[after]) / counts
    if (wild := _wild(strains)).any():
        when = ", ".join(f"{time:g}" for time in times[wild][:6])
        notes.append(
            f"Step {count}: a reading far from both its neighbours is left out, at {when} s."
        )
    return Step(written.stress, float(strains[-1]), times[~wild], strains[~wild])


def _wild(strains: Floats) -> np.ndarray:
    """Readings that lie beyond both neighbours by over a quarter of the step's movement."""
    wild = np.zeros(len(strains), bool)
    if len(strains) > 5:
        middle = np.median(np.lib.stride_tricks.sliding_window_view(strains, 3), axis=1)
        off = abs(strains[1:-1] - middle)
        wild[1:-1] = off > max(0.25 * np.ptp(middle), 10 * np.median(abs(np.diff(middle))), 1e-3)
    return wild
