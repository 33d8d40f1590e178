"""The tables of a comparison."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from cellmodel.inputs import keys
from cellmodel.notes import Note, as_note
from cellmodel.wording import amount, fixed, listing, unit
from compare.field.envelope import Envelope
from compare.field.findings import Findings
from compare.field.instruments import Place, misfit_table
from compare.field.instruments.track import SETTLEMENT
from compare.field.runs import ColumnStress, Run
from compare.field.sites import Scenario, origins
from compare.field.statements import marks_key, probe_name, rounded, when, with_unit
from compare.field.targets import Probe, probes_of
from compare.solving.methods import find_model
from stonecol_io.reports.case.inputs import by_origin
from stonecol_io.reports.case.settings import life_text
from stonecol_io.reports.tables import Table


def _labels(found: Findings, runs: Sequence[Run]) -> tuple[list[str], list[list[str]]]:
    """The leading columns of a table with a row for each run."""
    first = 0 if len(found.scenarios) > 1 else 1
    return ["scenario", "model"][first:], [[r.scenario.name, r.label][first:] for r in runs]


def stated_table(found: Findings) -> Table:
    """Each model at the stated measurements. A few of them have a column for each scenario."""
    targets, caveat = found.targets, found.record.caveat
    probes = [probe for track in targets.stated for probe in probes_of(track)]
    times = [when(probe.time_s, targets.calendar) for probe in probes]
    caption = f"Surface settlement in {unit('settlement').label}"
    if sections := [*dict.fromkeys(run.model for run in found.sections)]:
        caveat = f"By {listing(sections)} it is the whole section's, on its centreline.\n{caveat}"
    if len(probes) > len(targets.stated):
        rows = [["measured", "", "", *(rounded(probe.measured) for probe in probes)]]
        rows += [
            [run.scenario.name, run.scenario.standing, run.label]
            + [rounded(run.value(probe)) for probe in probes]
            for run in found.scored
        ]
        caption = f"{caption}.\n{caveat}".strip() + marks_key(found.scored)
        return Table(["scenario", "", "model", *times], rows, caption, labels=3)
    runs = {(run.scenario, run.model): run for run in found.scored}
    columns = [(scenario, probe) for scenario in found.scenarios for probe in probes]
    rows = [["measured", *(f"{rounded(probe.measured)}  " for _, probe in columns)]]
    for model in dict.fromkeys(run.model for run in found.scored):
        cells = [
            f"{rounded(run.value(probe))} {run.marks or ' '}"
            if (run := runs.get((scenario, model)))
            else "-  "
            for scenario, probe in columns
        ]
        rows.append([model, *cells])
    header = [
        f"{s.name}\n{s.standing}\n{t.instrument}" for s in found.scenarios for t in targets.stated
    ]
    caption = f"{caption} at {listing([*dict.fromkeys(times)])}.\n{caveat}".strip()
    return Table(["model", *header], rows, caption + marks_key(found.scored))


def prediction_table(found: Findings, runs: Sequence[Run]) -> Table:
    targets, (header, rows) = found.targets, _labels(found, runs)
    for row, run in zip(rows, runs, strict=True):
        curve = run.simulation.at((SETTLEMENT, Place()), targets.table_s)
        row += map(rounded, (*curve, run.simulation.final_settlement))
    times = [when(t, targets.calendar) for t in targets.table_s]
    caption = f"Predicted surface settlement in {unit('settlement').label}, mean over the cell."
    if creeping := {run.model: run.life for run in runs if run.life}:
        life = life_text(max(creeping.values()))
        caption += f" With the creep of {listing([*creeping])}, final means after {life}."
    return Table([*header, *times, "final"], rows, caption + marks_key(runs), labels=len(header))


def readings_tables(found: Findings) -> list[Table]:
    """Each instrument against the leading model; then each model, if there are several."""
    lead, read = found.lead, found.targets.read
    own = misfit_table(lead.misfits[track] for track in read)
    own = replace(own, caption=f"The {lead.model} model, {lead.scenario.standing}. {own.caption}")
    if len(found.runs) == 1:
        return [own]
    kinds, (header, rows) = {track.quantity: track for track in read}, _labels(found, found.runs)
    for row, run in zip(rows, found.runs, strict=True):
        row += [track.shown.fixed(run.rms(quantity)) for quantity, track in kinds.items()]
    names = [f"{quantity}\n{track.shown.label}" for quantity, track in kinds.items()]
    caption = f"RMS error, each instrument with the same weight.{marks_key(found.runs)}"
    return [own, Table([*header, *names], rows, caption, labels=len(header))]


def instruments_table(found: Findings) -> Table:
    header, labels = _labels(found, found.runs)
    rows = [
        [track.instrument, track.shown.label, *label, *map(track.shown.fixed, (m.bias, m.rms))]
        for track in found.targets.read
        for label, run in zip(labels, found.runs, strict=True)
        for m in [run.misfits[track]]
    ]
    caption = "Each instrument against each model. Bias is the mean of measured less model."
    header = ["instrument", "unit", *header]
    return Table([*header, "bias", "RMS error"], rows, caption, labels=len(header))


def band_table(band: Envelope) -> Table:
    """The band, then what each input does alone, strongest first."""

    def cells(probe: Probe) -> list[str]:
        alone = [
            " / ".join(rounded(probe(run), shown=probe.shown) if run else "refused" for run in runs)
            for runs in map(band.alone.__getitem__, ranked)
        ]
        whole = [probe.measured], [probe(band.lead.simulation)], band.limits(probe)
        return [*(rounded(*values, shown=probe.shown) for values in whole), *alone]

    ranked = band.ranked(band.probes[0])
    labels = [["measured", ""], ["the case", ""], ["the band", ""]]
    labels += [[r.key, str(r)] for r in ranked]
    values = zip(*map(cells, band.probes), strict=True)
    rows = [[*label, *row] for label, row in zip(labels, values, strict=True)]
    if all(math.isnan(probe.measured) for probe in band.probes):
        del rows[0]
    names = [f"{probe_name(probe, band.lead)}\n{probe.shown.label}" for probe in band.probes]
    caption = f"The {band.lead.model} model with each input alone at the two ends of its range."
    return Table(["", "range", *names], rows, caption, labels=2)


def models_table(found: Findings) -> Table:
    """What each model is, why it may not suit the ground, and how well it was solved."""
    rows = []
    for model in dict.fromkeys(run.model for run in found.runs):
        said: dict[object, tuple[Note, list[str]]] = {}
        for run in (run for run in found.runs if run.model == model):
            for note in run.doubts:
                said.setdefault(note.topic, (note, []))[1].append(run.scenario.name)
        words = [find_model(model).summary]
        for note, where in said.values():
            words.append(f"† {note.sentence}")
            if len(found.scenarios) > 1:
                words.append(f"(In '{where[0]}'{' and others' if where[1:] else ''}.)")
        rows.append([model, " ".join(words)])
    worst = max(found.runs, key=lambda run: run.settlement_error)
    caption = (
        f"Numerical error is at most {amount(worst.settlement_error, 'settlement', 2)}, in "
        f"{worst.model}. tables.xlsx has each run's method, error and notes."
    )
    return Table(["model", "what it assumes"], rows, caption, labels=2)


def solving_tables(found: Findings) -> list[Table]:
    """Each run's numerical error, and its notes."""
    shown, (header, labels) = unit("settlement"), _labels(found, found.runs)
    errors, notes = [], []
    for label, run in zip(labels, found.runs, strict=True):
        result = run.result
        row = [
            *label,
            result.method,
            "yes" if result.converged else "NO",
            f"{result.tolerance:.0e}",
        ]
        errors.append([*row, f"{result.error:.1e}", fixed(shown.of(run.settlement_error), 2)])
        notes += [[*label, as_note(note).text] for note in result.notes]
    names = ["method", "tolerance\nreached", "tolerance", "error\nestimate"]
    caption = "Numerical error: how well each model was solved, not how well it describes the site."
    return [
        Table([*header, *names, f"in settlement\n{shown.label}"], errors, caption, len(header) + 2),
        Table([*header, "note"], notes, "What each run assumes or leaves out.", len(header) + 1),
    ]


def origins_table(found: Findings) -> Table:
    rows = origins(found.case)
    counts = Counter(row[2] for row in rows)
    caption = (
        f"{', '.join(f'{count} {basis}' for basis, count in counts.most_common())}. "
        "Stated: given in a source. Fitted: chosen to match measurements."
    )
    return Table(["input", "value", "basis", "range", "source"], by_origin(rows), caption, labels=5)


def changes_table(scenarios: Sequence[Scenario]) -> Table:
    rows = [
        [scenario.name, key, value, basis, source]
        for scenario in scenarios
        for key, value, basis, _, source in origins(scenario.case)
        if any(f"{keys.unindexed(key)}.".startswith(f"{name}.") for name in scenario.changed)
    ]
    header = ["scenario", "input", "value", "basis", "source"]
    return Table(header, rows, "The inputs that the other scenarios change.", labels=len(header))


def measurements_table(found: Findings) -> Table:
    record, calendar = found.record, found.targets.calendar
    rows = [
        [
            f"settlement of the {stated.name}",
            " to ".join(dict.fromkeys(when(times[i], calendar) for i in (0, -1))),
            with_unit(*values),
            stated.source,
        ]
        for stated in record.settlements
        for times, values in [zip(*stated.readings, strict=True)]
    ]
    rows += [
        ["stress on the column", s.when, f"{s.over_load:g} × the load", s.source]
        for s in record.column_stresses
    ]
    caption = f"As their source states them; none is read off a figure. {record.caveat}"
    return Table(["measured", "when", "value", "source"], rows, caption.strip(), labels=4)


def procedures_table(found: Findings) -> Table:
    shown = unit("settlement")
    rows = [
        [c.procedure.name, c.track.instrument, c.procedure.source, shown.fixed(c.calculated)]
        + [rounded(x or math.nan) for x in (c.offset.calculated, c.offset.added, c.total)]
        + [rounded(c.track.values[0])]
        for c in found.calibrations
    ]
    header = ["procedure", "of the", "source", "model,\nas run here", "model,\nas stated"]
    header += ["offset,\nfitted", "calibrated\nsum", "measured"]
    caption = f"Settlement in {shown.label} when it was measured, by the {found.case.model} model."
    return Table(header, rows, caption, labels=3)


def stress_table(found: Findings, stresses: Sequence[ColumnStress]) -> Table:
    stated = found.record.column_stresses
    rows = [["", "measured", "", *(f"about {s.over_load:g}" for s in stated)]]
    rows += [
        [s.run.scenario.name, s.run.label, s.basis, *(fixed(x, 2) for x in s.over_load)]
        for s in stresses
    ]
    caption = (
        "Total stress on the column, averaged over its depth, as a multiple of the load. The late "
        "measurement has no time, so the models are shown at the end of consolidation."
    )
    header = ["scenario", "model", "its share of the load is"]
    header += [f"{s.when},\n× the load" for s in stated]
    return Table(header, rows, caption + marks_key(s.run for s in stresses), labels=3)
