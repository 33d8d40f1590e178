"""The comparison in plain words. The first sentence is the headline."""

import math
from collections.abc import Iterator

from cellmodel.errors import option
from compare.field.findings import Findings
from compare.field.instruments import Misfit, Track
from compare.field.origins import unrecorded
from compare.field.runs import Run
from compare.field.stresses import COMPUTED, needed_ratio
from compare.field.wording import amount, marks, probe_name, standing, when, with_unit
from compare.solving.methods import find_model
from compare.solving.validity import outside_model
from stonecol_io.monitoring.ledger import counted, listed
from stonecol_io.reports.case.settings import life_text

NO_BAND = (
    "There is no band, because no input has a range. To get one, add ranges to the case's "
    '[provenance] table, as in "soil[1].kh" = { basis = "assumed", range = ["1e-9 m/s", '
    '"5e-9 m/s"] }.'
)
_MOST_INSTRUMENTS = 4  # described one by one


def statements(found: Findings) -> Iterator[str]:
    yield _headline(found)
    yield blindness(found)
    if not found.converged:
        yield "Warning: a tolerance was not reached or a method failed; the notes say where."
    yield from reading_findings(found)
    yield from stated_findings(found)
    yield from _design_life(found)
    yield from stress_findings(found)
    if not found.targets.measured:
        finals = [run.simulation.final_settlement for run in found.runs_of(found.lead.scenario)]
        if len(finals) > 1:
            yield f"The {len(finals)} models give final settlements of {with_unit(*finals)}."
        yield f"To test the prediction, give the site's readings with {option('readings', 'FILE')}."
    yield from band_findings(found)
    yield from outside_model(found.lead.result.case, find_model(found.lead.model)).values()
    if found.calibrations:
        added = " and ".join(dict.fromkeys(with_unit(c.offset.added) for c in found.calibrations))
        yield (
            f"The paper's own curves add {added}, found as the measurement less its model. "
            "That is calibrated and circular, and tests nothing."
        )


def _headline(found: Findings) -> str:
    lead, targets = found.lead, found.targets
    opening = f"{standing(lead.scenario).capitalize()}: {lead.model}"
    if targets.read:
        errors = {t.quantity: _error(lead.rms(t.quantity), t) for t in targets.read}
        return f"{opening} differs from the readings by {' and '.join(errors.values())} (RMS)."
    if targets.stated:
        parts = [
            f"{with_unit(m.predicted[0])} for the {t.instrument}, against "
            f"{with_unit(t.values[0])} measured"
            for t, m in lead.misfits.items()
        ]
        return f"{opening} gives {', and '.join(parts)}."
    final = with_unit(lead.simulation.final_settlement)
    opening = f"A prediction, tested by no measurement: {lead.model}"
    if lead.life:
        return f"{opening} gives a mean settlement of {final} after {life_text(lead.life)}."
    return f"{opening} gives a final mean settlement of {final}."


def blindness(found: Findings) -> str:
    if found.case.site.hindsight:
        return "Not blind: inputs were chosen knowing the measurements, so agreement is no test."
    if fitted := found.lead.scenario.fitted:
        text = (
            f"No model is blind on the case's inputs, because these count as fitted: "
            f"{listed(fitted)}. Agreement with the readings used in the fit is not a test."
        )
        blind = [f"'{s.name}'" for s in found.scenarios if s.blind]
        return f"{text} The blind scenarios are {listed(blind)}." if blind else text
    if missing := unrecorded(found.case):
        return (
            f"No input is marked fitted, but {counted(len(missing), 'input')} of the case "
            f"{'has' if len(missing) == 1 else 'have'} no recorded origin, so the prediction is "
            "blind only if none was chosen to suit the readings."
        )
    return "No input is marked fitted, so the prediction is blind."


def stated_findings(found: Findings) -> Iterator[str]:
    lead = found.lead
    for track in found.targets.stated:
        measured, value = track.values[0], lead.misfits[track].predicted[0]
        yield (
            f"The {track.instrument} had settled {with_unit(measured)} at "
            f"{when(track.time_s[0], found.targets.calendar)}; {lead.model}{marks(lead)} gives "
            f"{with_unit(value)} ({_off(value, measured)}). {_all_models(found, track)}"
        ).strip()


def _design_life(found: Findings) -> Iterator[str]:
    """How far the leading model has come by the last reading, and goes by the design life."""
    lead, calendar = found.lead, found.targets.calendar
    if not (life := lead.life or found.case.output.life):
        return
    last = min(found.monitoring.last_s, life) if found.monitoring else life
    table = lead.result.at(sorted({last, life})).columns()
    settled, U = table["settlement_mean_m"], table["U_mean"]
    if lead.life and last == life and not found.targets.measured:
        return  # the headline has said it
    text = f"By the end of the design life, {life_text(life)}, {lead.model} settles "
    text += with_unit(settled[-1])
    if found.case.site.immediate_settlement:
        text += " without the immediate settlement"
    if not lead.life and math.isfinite(U[-1]):
        text += f", which is U = {U[-1]:.0%} of its final settlement"
    if last < life:
        text += f". By the last reading, {when(last, calendar)}, it has settled "
        text += with_unit(settled[0]) + (f" (U = {U[0]:.0%})" if math.isfinite(U[0]) else "")
    yield f"{text}. That is the model alone, not corrected to any measurement."


def _off(value: float, measured: float) -> str:
    return f"{abs(value / measured - 1):.0%} too {'little' if value < measured else 'much'}"


def _all_models(found: Findings, track: Track) -> str:
    def values(runs: list[Run]) -> list[float]:
        return [run.misfits[track].predicted[0] for run in runs]

    blind = [run for run in found.runs if run.scenario.blind]
    sound, doubtful = ([run for run in blind if bool(run.doubts) == d] for d in (False, True))
    if not sound or len({run.model for run in blind}) == 1:
        return ""
    text = f"Over the blind scenarios, the models give {with_unit(*values(sound))}"
    if doubtful:
        text += f"; those that may not describe this ground (†) give {with_unit(*values(doubtful))}"
    return f"{text}."


def stress_findings(found: Findings) -> Iterator[str]:
    A = found.case.ground.area_ratio
    for i, stated in enumerate(found.record.column_stresses if found.stresses else ()):
        own = [s.over_load[i] for s in found.stresses if s.basis == COMPUTED and not s.run.doubts]
        text = f"{stated.when.capitalize()} the column carried about {stated.over_load:g} times the"
        text += " load"
        if own:
            text += f"; models that compute it give {min(own):.1f} to {max(own):.1f} times the load"
        yield (
            f"{text}. The measured stress {needed_ratio(stated.over_load, A)}; the paper takes "
            f"{stated.paper_ratio:g}."
        )


def reading_findings(found: Findings) -> Iterator[str]:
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


def band_findings(found: Findings) -> Iterator[str]:
    if (band := found.band) is None:
        yield NO_BAND
        return
    # Where there are measurements, the words keep to them; the report's table has the rest.
    for probe in [p for p in band.probes if p.measured is not None] or band.probes:
        low, high = band.limits(probe)
        name = probe_name(probe, found.lead)
        first = band.ranked(probe)[0]
        swing, shown = band.swing(first, probe), probe.shown
        if not swing * (probe.track.scale if probe.track else 1000) >= 0.05:  # mm or kPa
            yield f"No input's range changes the {name} in {found.lead.model}."
            continue
        limits = with_unit(low, high, shown=shown)
        text = f"Over the inputs' ranges, the band of the {name} is {limits}"
        if probe.measured is not None:
            side = "below" if probe.measured < low else "above" if probe.measured > high else "in"
            text += f", and the measured {amount(probe.measured, shown)} lies {side} it"
        yield f"{text}. {first.key} matters most: alone it spans {with_unit(swing, shown=shown)}."
    if counts := [band.inside(track) for track in found.targets.read]:
        inside, tried = map(sum, zip(*counts, strict=True))
        total = sum(int(track.counted.sum()) for track in found.targets.read)
        yield f"The band holds {inside} of {tried} {'evenly chosen ' * (tried < total)}readings."
