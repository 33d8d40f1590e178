"""The comparison in plain words, and the phrases that its tables and figures share."""

import math
from collections.abc import Iterable, Iterator

from cellmodel.errors import option
from cellmodel.inputs.units import DAY
from cellmodel.wording import Unit, fixed, listing, number, unit
from compare.field.envelope import Envelope
from compare.field.findings import Findings
from compare.field.instruments import Calendar, Misfit, Track
from compare.field.instruments.track import SETTLEMENT
from compare.field.runs import Run, ratio_for
from compare.field.sections import SectionRun
from compare.field.sites import unrecorded
from compare.field.targets import Probe
from compare.solving.methods import find_model
from stonecol_io.reports.case.settings import life_text

_MOST_INSTRUMENTS = 4  # described one by one
_MARKS = {
    "†": "The model may not describe this ground; the report's notes on it say why.",
    "!": "The tolerance was not reached.",
}


def rounded(*values: float, shown: Unit | None = None) -> str:
    """A settlement or a value `shown` otherwise, or the span of several, as a site can test it."""
    shown = shown or unit("settlement")
    ends = shown.of(min(values)), shown.of(max(values))
    more = 1 if shown.label == "in" else 0
    return " to ".join(dict.fromkeys(fixed(x, more + (1 if abs(x) < 9.95 else 0)) for x in ends))


def with_unit(*values: float, shown: Unit | None = None) -> str:
    return f"{rounded(*values, shown=shown)} {(shown or unit('settlement')).label}"


def when(seconds: float, calendar: Calendar) -> str:
    if calendar.start:
        return calendar.label(seconds)
    return f"{number(seconds / 3600, 3)} h" if seconds < 2 * DAY else f"day {seconds / DAY:.0f}"


def probe_name(probe: Probe, lead: Run) -> str:
    calendar = lead.targets.calendar
    if (track := probe.track) is None:
        return (
            f"mean settlement after {life_text(lead.life)}"
            if lead.life
            else "final mean settlement"
        )
    if track.quantity == SETTLEMENT and track not in lead.targets.read:
        what = f"{track.instrument.replace('cell', 'mean')} settlement"
    else:
        what = f"{track.quantity} ({track.instrument})"
    return f"{what} {'on' if calendar.start else 'at'} {when(probe.time_s, calendar)}"


def marks_key(runs: Iterable[Run | SectionRun]) -> str:
    used = "".join(run.marks for run in runs)
    return "".join(f"\n{mark} {meaning}" for mark, meaning in _MARKS.items() if mark in used)


def headline(found: Findings) -> str:
    lead, targets = found.lead, found.targets
    opening = f"{lead.scenario.standing.capitalize()}: {lead.model}"
    if targets.read:
        errors = {t.quantity: _error(lead.rms(t.quantity), t) for t in targets.read}
        return f"{opening} differs from the readings by {' and '.join(errors.values())} (RMS)"
    if targets.stated:
        several = len(targets.scored) > len(targets.stated)
        parts = [
            f"{with_unit(p(lead.simulation))} "
            + (f"at {when(p.time_s, targets.calendar)}" if several else f"for the {_of(p)}")
            + f", against {with_unit(p.measured)} measured"
            for p in targets.scored
        ]
        return f"{opening} gives {', and '.join(parts)}"
    final = with_unit(lead.simulation.final_settlement)
    opening = f"A prediction, tested by no measurement: {lead.model}"
    if lead.life:
        return f"{opening} gives a mean settlement of {final} after {life_text(lead.life)}"
    return f"{opening} gives a final mean settlement of {final}"


def blindness(found: Findings) -> str:
    if found.case.site.hindsight:
        return "Not blind: inputs were chosen knowing the measurements, so agreement is no test."
    if fitted := found.lead.scenario.fitted:
        text = (
            f"No model is blind on the case's inputs, because these count as fitted: "
            f"{listing(fitted)}. Agreement with the readings used in the fit is not a test."
        )
        blind = [f"'{s.name}'" for s in found.scenarios if s.blind]
        return f"{text} The blind scenarios are {listing(blind)}." if blind else text
    if missing := len(unrecorded(found.case)):
        return (
            f"No input is marked fitted, but the case records no origin for {missing} of them, so "
            "the prediction is blind only if none was chosen to suit the readings."
        )
    return "No input is marked fitted, so the prediction is blind."


def statements(found: Findings) -> Iterator[str]:
    """What follows the headline and `blindness`."""
    yield from _readings(found)
    yield from (_stated(found, probe) for probe in found.targets.scored)
    yield from (_spreading(found, section) for section in found.sections)
    yield from _design_life(found)
    yield from _stresses(found)
    if not found.targets.measured:
        finals = [run.simulation.final_settlement for run in found.runs_of(found.lead.scenario)]
        if len(finals) > 1:
            yield f"The {len(finals)} models give final settlements of {with_unit(*finals)}."
        yield f"To test the prediction, give the site's readings with {option('readings', 'FILE')}."
    if found.band:
        yield from _band(found.band)
    if found.calibrations:
        added = " and ".join(dict.fromkeys(with_unit(c.offset.added) for c in found.calibrations))
        yield (
            f"The paper's own curves add {added}, found as the measurement less its model. "
            "That is calibrated and circular, and tests nothing."
        )
    yield from filter(None, (found.record.caveat, found.record.comment))


def _of(probe: Probe) -> str:
    return probe.track.instrument if probe.track else "cell"


def _stated(found: Findings, probe: Probe) -> str:
    lead, value = found.lead, probe(found.lead.simulation)
    off = value / probe.measured - 1
    text = (
        f"The {_of(probe)} had settled {with_unit(probe.measured)} at "
        f"{when(probe.time_s, found.targets.calendar)}; {lead.model}{lead.marks} gives "
        f"{with_unit(value)} ({abs(off):.0%} too {'little' if off < 0 else 'much'})."
    )
    blind = [run for run in found.runs if run.scenario.blind]
    sound = [probe(run.simulation) for run in blind if not run.doubts]
    if not sound or len({run.model for run in blind}) == 1:
        return text
    text += f" Over the blind scenarios, the models give {with_unit(*sound)}"
    if doubtful := [probe(run.simulation) for run in blind if run.doubts]:
        text += f"; those that may not describe this ground (†) give {with_unit(*doubtful)}"
    return f"{text}."


def _spreading(found: Findings, section: SectionRun) -> str:
    """How much the section explains of the miss of one cell under a wide load."""
    wide = next(run for run in found.runs if run.scenario.name == section.scenario.shapes)
    parts = []
    for probe in found.targets.scored:
        value, cell = section.value(probe), wide.value(probe)
        share = (value - cell) / (probe.measured - cell)
        explained = "none" if share <= 0 else f"{share:.0%}"
        parts.append(
            f"At {when(probe.time_s, found.targets.calendar)} it gives {with_unit(value)} where "
            f"one cell gives {with_unit(cell)}, which explains {explained} of the miss"
            + (", and so overshoots." if share > 1 else ".")
        )
    opening = f"The {section.model}{section.marks} model takes the whole section"
    return f"{opening} of '{wide.scenario.name}', at an assumed width. {' '.join(parts)}"


def _design_life(found: Findings) -> Iterator[str]:
    """How far the leading model has come by the last reading, and goes by the design life."""
    lead, states = found.lead, found.through_life[0]
    if not states or (lead.life and not found.targets.measured):  # the headline has said it
        return
    life, settled, U = states[-1]
    text = f"By the end of the design life, {life_text(life)}, {lead.model} settles "
    text += with_unit(settled)
    if found.case.site.immediate_settlement:
        text += " without the immediate settlement"
    if not lead.life and math.isfinite(U):
        text += f", which is U = {U:.0%} of its final settlement"
    for last, settled, U in states[:-1]:
        text += f". By the last reading, {when(last, found.targets.calendar)}, it has settled "
        text += with_unit(settled) + (f" (U = {U:.0%})" if math.isfinite(U) else "")
    yield f"{text}. That is the model alone, not corrected to any measurement."


def _stresses(found: Findings) -> Iterator[str]:
    sound = [s for s in found.stresses if not (find_model(s.run.model).ratio_basis or s.run.doubts)]
    for i, stated in enumerate(found.record.column_stresses if found.stresses else ()):
        text = f"{stated.when.capitalize()} the column carried about {stated.over_load:g} times the"
        text += " load"
        if own := [stress.over_load[i] for stress in sound]:
            text += f"; models that compute it give {min(own):.1f} to {max(own):.1f} times the load"
        ratio = ratio_for(stated.over_load, found.case.ground.area_ratio)
        needs = f"needs a stress ratio of {ratio:.2g}"
        if math.isinf(ratio):
            needs = "is more than any stress ratio gives"
        yield f"{text}. The measured stress {needs}; the paper takes {stated.paper_ratio:g}."


def _readings(found: Findings) -> Iterator[str]:
    lead, read = found.lead, found.targets.read
    worst = sorted((lead.misfits[t] for t in read), key=lambda m: -m.rms / (_size(m.track) or 1))
    if len(read) > _MOST_INSTRUMENTS:
        yield f"Of {len(read)} records, these {_MOST_INSTRUMENTS} are fitted worst for their size."
    yield from (_misfit(m, lead.model) for m in worst[:_MOST_INSTRUMENTS])
    runs = found.runs_of(lead.scenario)
    for track in {t.quantity: t for t in read}.values() if len(runs) > 1 else ():
        errors = {run: run.rms(track.quantity) for run in runs}
        best = min(errors, key=errors.__getitem__)
        yield (
            f"In {track.quantity}, the {len(runs)} models have RMS errors of "
            f"{with_unit(*errors.values(), shown=track.shown)}. The nearest is {best.model}"
            + (", though it may not describe this ground." if best.doubts else ".")
        )


def _size(track: Track) -> float:
    return float(abs(track.values[track.counted]).max())


def _error(value: float, track: Track) -> str:
    return f"{track.shown.fixed(value)} {track.shown.label}"


def _misfit(misfit: Misfit, model: str) -> str:
    track = misfit.track
    bias, rms = (_error(abs(x), track) for x in (misfit.bias, misfit.rms))
    share = f", {misfit.rms / size:.0%} of its largest reading" if (size := _size(track)) else ""
    return (
        f"{track.instrument} reads on average {bias} {'more' if misfit.bias > 0 else 'less'} "
        f"{track.quantity} than {model} gives; the RMS error is {rms}{share}."
    )


def _band(band: Envelope) -> Iterator[str]:
    # Where there are measurements, the words keep to them; the report's table has the rest.
    for probe in [p for p in band.probes if not math.isnan(p.measured)] or band.probes:
        (low, high), name = band.limits(probe), probe_name(probe, band.lead)
        first = band.ranked(probe)[0]
        swing, shown = band.swing(first, probe), probe.shown
        if not swing * (probe.track.scale if probe.track else 1000) >= 0.05:  # mm or kPa
            yield f"No input's range changes the {name} in {band.lead.model}."
            continue
        text = f"Over the inputs' ranges, the band of the {name} is "
        text += with_unit(low, high, shown=shown)
        if not math.isnan(measured := probe.measured):
            side = "below" if measured < low else "above" if measured > high else "in"
            text += f", and the measured {rounded(measured, shown=shown)} lies {side} it"
        yield f"{text}. {first.key} matters most: alone it spans {with_unit(swing, shown=shown)}."
    targets = band.lead.targets
    if tracks := targets.read or [track for track in targets.stated if len(track.values) > 1]:
        inside, tried = map(sum, zip(*map(band.inside, tracks), strict=True))
        chosen = "evenly chosen " if tried < sum(track.counted.sum() for track in tracks) else ""
        yield f"The band holds {inside} of {tried} {chosen}readings."
