"""From readings as written to strains since the test began, and times since each step did."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from cellmodel.errors import InputError, excerpt, option
from cellmodel.notes import Note, notice, routine, warning
from stonecol.practice.laboratory import specimen as limits
from stonecol.practice.laboratory.reading.sheets import Record, Written, no_stress
from stonecol.practice.laboratory.specimen import Specimen, Step, checked
from stonecol_io.tables.grid import Floats


def specimen_of(record: Record) -> Specimen:
    notes, facts = list(record.notes), dict(record.facts)
    steps = _since_loading(record.steps, notes)
    if len(steps) > limits.STEPS:
        raise InputError(f"has more than the limit of {limits.STEPS} steps")
    loaded = [step for step in steps if step.stress != 0]
    if len(loaded) > 1 and any(np.isnan(step.stress) for step in steps):
        raise no_stress(record.key)
    if len(loaded) < 2 and not (loaded and loaded[0].times is not None):
        raise InputError("has fewer than two steps, and no timed readings", record.key)
    steps = _cumulative(record, steps, notes)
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
    name: str, steps: tuple[Step, ...], facts: dict[str, float], notes: list[Note]
) -> Specimen:
    e0, most = facts.get("e0"), max(step.final for step in steps)
    if e0 and most >= e0 / (1 + e0):
        raise InputError(f"a strain of {most:.0%} would leave no voids, with e0 = {e0:g}")
    faces = int(facts["faces"]) if "faces" in facts else None
    weight, present = facts.get("unit_weight"), facts.get("in_situ_stress")
    height, dry = facts.get("height"), facts.get("dry_weight")
    return Specimen(name, steps, height, e0, faces, weight, present, tuple(notes), dry)


def _since_loading(steps: list[Written], notes: list[Note]) -> list[Written]:
    """A clock that runs through the test is set back to zero at each change of load."""
    clocks = [step.times for step in steps if step.times is not None]
    if len(clocks) < len(steps) or all(len(times) == 1 for times in clocks):
        return [replace(step, times=None) for step in steps]
    if not all(later[0] >= earlier[-1] for earlier, later in pairwise(clocks)):
        return steps
    if len(steps) > 1:
        notes.append(routine("running clock", "Times are counted from the start of the test."))
    found = [steps[0]]
    for (before, step), (earlier, times) in zip(pairwise(steps), pairwise(clocks), strict=True):
        gap, moved = times[0] - earlier[-1], abs(step.values - before.values[-1])
        if len(times) > 1 and moved[0] > 0 and gap <= 1.5 * (times[1] - times[0]):
            found.append(replace(step, times=times - earlier[-1]))
        elif moved[0] <= 0.01 * moved.max():
            found.append(replace(step, times=times - times[0]))
        else:
            found.append(replace(step, times=None))
            template = "The times at {stress:pressure} do not show when that load was put on."
            notes.append(notice("times unused", template, stress=step.stress))
    return found


def _cumulative(record: Record, steps: list[Written], notes: list[Note]) -> list[Written]:
    """Each step's own movements are added up. A zero that only opens a step is no reading."""
    moving = record.heading.role in ("strain", "settlement", "dial")
    if not (record.heading.stepwise or (moving and _restarts(record, steps))):
        return _without_zero_rows(_rejoined(steps, notes) if moving else steps, notes)
    notes.append(notice("steps added up", "Each step's readings are its own, and are added up."))
    pairs = list(pairwise(steps))
    found, loading = steps[:1], np.sign(sum(b.values[-1] for a, b in pairs if b.stress > a.stress))
    for before, step in pairs:
        if step.stress < before.stress and step.values[-1] * loading > 0:
            cause = f"the readings at {step.stress:g} kPa go the same way as under loading"
            raise InputError(f"{cause}; give swelling the opposite sign", record.key)
        found.append(replace(step, values=step.values + found[-1].values[-1]))
    return found


def _restarts(record: Record, steps: list[Written]) -> bool:
    """Whether readings start afresh in each step. Else they go on from where the last one ended.

    A zero at a step's start shows nothing, since laboratories write one either way.
    """
    most = max(abs(step.values).max() for step in steps)
    loading, unloading = list[float](), list[float]()  # early readings over the end before them
    for before, step in pairwise(steps):
        moved, end = step.values[step.values != 0], before.values[-1]
        if before.stress and len(moved) and abs(end) > 0.1 * most:
            share = (moved[: 2 if len(moved) > 3 else 1] / end).max()
            (unloading if step.stress < before.stress else loading).append(share)
    if any(len(step.values) > 1 for step in steps):
        if unloading:  # swelling is slow and small, so it leaves no doubt
            return bool(unloading[0] < 0.3)
        return 5 * sum(share < 0.85 for share in loading) > 2 * len(loading)
    # With the ends of steps alone, a dial is what it says, and swelling has the other sign.
    ends = np.array([step.values[-1] for step in steps])
    peak = int(np.argmax([step.stress for step in steps]))
    if record.heading.role == "dial" or not ends[peak]:
        return False
    ends = ends / ends[peak]
    if peak + 1 < len(steps) and steps[peak + 1].stress > 0 > ends[peak + 1] > -1:
        return True
    rising = np.diff([step.stress for step in steps]) > 0
    if (rising & (ends[:-1] > 0.3) & (ends[1:] < 0.85 * ends[:-1])).any():
        own = f"incremental {record.heading.role}"
        cause = "falls under more load; correct it, or if each is the step's own movement, head it"
        raise InputError(f"{cause} {excerpt(own)}", record.key)
    return False


def _rejoined(steps: list[Written], notes: list[Note]) -> list[Written]:
    """A gauge that runs out of travel is set back between two steps."""
    timed = [step for step in steps if step.times is not None and len(step.values) > 3]
    moves = [b.values[-1] - b.values[1] for a, b in pairwise(timed) if b.stress > a.stress]
    found, shift = steps[:1], 0.0
    for before, step in pairwise(steps):
        if step.stress > before.stress > 0 and step.times is not None and len(step.values) > 3:
            back = (before.values[-1] - step.values[1:3]) * np.sign(sum(moves))
            if not step.times[0] and back.min() > 0.1 * abs(sum(moves)) > 0:
                shift += before.values[-1] - step.values[0]
                template = "The gauge was set back before {stress:pressure}; the record is joined."
                notes.append(notice("gauge reset", template, stress=step.stress))
        found.append(replace(step, values=step.values + shift))
    return found


def _without_zero_rows(steps: list[Written], notes: list[Note]) -> list[Written]:
    span = np.ptp(np.concatenate([step.values[step.values != 0] for step in steps]).tolist() or [0])
    found = []
    for i, step in enumerate(steps):
        first = int((step.values != 0).argmax())
        # At the very start, zero is a reading unless all the others lie far from it.
        far = len(steps) > 1 and abs(step.values[first]) > 1.5 * span
        if first and (steps[i - 1].values[-1] != 0 if i else far):
            times = None if step.times is None else step.times[first:]
            step = replace(step, values=step.values[first:], times=times)
            notes.append(
                routine("zero rows", "A zero that opens a step is not taken as a reading.")
            )
        found.append(step)
    return found


def _zero_and_scale(
    record: Record, steps: list[Written], facts: dict[str, float], notes: list[Note]
) -> tuple[float, float]:
    """Strain is (reading − zero) × scale. Adds to `facts` what the first reading shows."""
    first, role = steps[0], record.heading.role
    unloaded = first.stress == 0 or (first.times is not None and first.times[0] == 0)
    opening = float(first.values[-1 if first.stress == 0 else 0])
    if role in ("height", "void ratio"):
        key = "height" if role == "height" else "e0"
        if key not in facts:
            facts[key] = checked(key, opening, record.key)
            if not unloaded:
                template = "The file has no {role} before loading, so its first under load stands "
                template += "for it; {flag} gives the true one."
                notes.append(warning("no initial reading", template, role=role, flag=option(key)))
        return facts[key], -1 / (facts[key] + (role == "void ratio"))
    if role != "strain" and "height" not in facts:
        cause = "gives no strain without the specimen's height; give it, as in"
        raise InputError(f"{cause} {option('height', '20 mm')}", record.key)
    if role == "dial" and not unloaded:
        template = "The dial has no reading before loading; strain counts from its first."
        notes.append(warning("no initial reading", template))
    heaviest = max(steps, key=lambda step: step.stress)
    if (sign := np.sign(heaviest.values[-1] - opening) or 1.0) < 0:
        notes.append(routine("sign reversed", "The readings fall as the specimen compresses."))
    zero = opening if unloaded or role == "dial" else 0.0
    return zero, sign / (1.0 if role == "strain" else facts["height"])


def _step(written: Written, count: int, notes: list[Note]) -> Step:
    if written.times is None or not written.times.any():
        return Step(written.stress, float(written.values[-1]), stated_cv=written.stated_cv)
    if written.times[-1] <= 0 or written.times[-1] > 1e9:
        raise InputError("its times are not from 0 to 30 years", f"step {count}")
    after = written.times >= 0
    times, which, counts = np.unique(written.times[after], return_inverse=True, return_counts=True)
    strains = np.bincount(which, written.values[after]) / counts
    if (wild := _wild(strains)).any():
        template = "Step {count}: a reading far from both neighbours is left out, at {when:g} s."
        notes.append(notice("wild reading", template, count=count, when=times[wild].tolist()))
    return Step(written.stress, float(strains[-1]), times[~wild], strains[~wild], written.stated_cv)


def _wild(strains: Floats) -> np.ndarray:
    """Readings that lie beyond both neighbours by over a quarter of the step's movement."""
    wild = np.zeros(len(strains), bool)
    if len(strains) > 5:
        middle = np.median(np.lib.stride_tricks.sliding_window_view(strains, 3), axis=1)
        off = abs(strains[1:-1] - middle)
        wild[1:-1] = off > max(0.25 * np.ptp(middle), 10 * np.median(abs(np.diff(middle))), 1e-3)
    return wild
