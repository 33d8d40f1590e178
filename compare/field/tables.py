"""The tables of predictions and misfits."""

from collections.abc import Sequence

from cellmodel.wording import fixed, unit
from compare.field.band import Band, Probe
from compare.field.findings import Findings
from compare.field.instruments import Place, misfit_table
from compare.field.instruments.track import SETTLEMENT
from compare.field.runs import Run
from compare.field.wording import (
    amount,
    marks,
    marks_key,
    probe_name,
    span,
    standing,
    when,
)
from stonecol_io.monitoring.ledger import listed
from stonecol_io.reports.case.settings import life_text
from stonecol_io.reports.tables import Table


def short_tables(found: Findings) -> list[Table]:
    """What the terminal shows."""
    tables = [lead_table(found)] if found.targets.read else []
    tables += [errors_table(found)] if tables and len(found.runs) > 1 else []
    tables += [stated_table(found)] if found.targets.stated else []
    return tables or [prediction_table(found)]


def stated_table(found: Findings) -> Table:
    """Each model at the stated measurements, a column for each scenario."""
    runs = {(run.scenario, run.model): run for run in found.runs}
    columns = [(s, track) for s in found.scenarios for track in found.targets.stated]
    rows = [["measured", *(f"{amount(track.values[0])}  " for _, track in columns)]]
    for model in dict.fromkeys(run.model for run in found.runs):
        cells = [
            f"{amount(run.misfits[track].predicted[0])} {marks(run) or ' '}"
            if (run := runs.get((scenario, model)))
            else "-  "
            for scenario, track in columns
        ]
        rows.append([model, *cells])
    header = [f"{s.name}\n{standing(s)}\n{track.instrument}" for s, track in columns]
    times = dict.fromkeys(when(t.time_s[0], found.targets.calendar) for _, t in columns)
    caption = f"Surface settlement in {unit('settlement').label} at {' and '.join(times)}."
    caption += marks_key(found.runs)
    return Table(["model", *header], rows, caption)


def _labels(found: Findings, runs: Sequence[Run]) -> tuple[list[str], list[list[str]]]:
    """The leading columns of a table with a row for each run."""
    skip = len(found.scenarios) == 1
    rows = [[run.scenario.name, f"{run.model} {marks(run)}".strip()][skip:] for run in runs]
    return ["scenario", "model"][skip:], rows


def prediction_table(found: Findings, runs: Sequence[Run] = ()) -> Table:
    """Of these runs; by default of all."""
    targets, runs = found.targets, runs or found.runs
    header, rows = _labels(found, runs)
    for row, run in zip(rows, runs, strict=True):
        curve = run.simulation.at((SETTLEMENT, Place()), targets.table_s)
        row += [amount(s) for s in (*curve, run.simulation.final_settlement)]
    times = [when(t, targets.calendar) for t in targets.table_s]
    caption = f"Predicted surface settlement in {unit('settlement').label}, mean over the cell."
    if creeping := {run.model: run.life for run in runs if run.life}:
        life = life_text(max(creeping.values()))
        caption += f" With the creep of {listed(list(creeping))}, final means after {life}."
    return Table([*header, *times, "final"], rows, caption + marks_key(runs), labels=len(header))


def lead_table(found: Findings) -> Table:
    table = misfit_table(found.lead.misfits[track] for track in found.targets.read)
    caption = f"The {found.lead.model} model, {standing(found.lead.scenario)}. {table.caption}"
    return Table(table.header, table.rows, caption, table.labels)


def errors_table(found: Findings) -> Table:
    kinds = {track.quantity: track for track in found.targets.read}
    header, rows = _labels(found, found.runs)
    for row, run in zip(rows, found.runs, strict=True):
        row += [track.shown.fixed(run.rms(quantity)) for quantity, track in kinds.items()]
    names = [f"{quantity}\n{track.shown.label}" for quantity, track in kinds.items()]
    caption = f"RMS error, each instrument with the same weight.{marks_key(found.runs)}"
    return Table([*header, *names], rows, caption, labels=len(header))


def instruments_table(found: Findings) -> Table:
    header, labels = _labels(found, found.runs)
    rows = [
        [track.instrument, track.shown.label, *label, *map(track.shown.fixed, (m.bias, m.rms))]
        for track in found.targets.read
        for label, run in zip(labels, found.runs, strict=True)
        for m in [run.misfits[track]]
    ]
    caption = "Each instrument against each model. Bias is the mean of measured less model."
    return Table(
        ["instrument", "unit", *header, "bias", "RMS error"], rows, caption, len(header) + 2
    )


def band_table(band: Band) -> Table:
    """The band, then what each input does alone, strongest first."""
    probes = band.probes

    def cells(probe: Probe) -> list[str]:
        alone = [band.ends(uncertain, probe) for uncertain in ranked]
        return [
            "-" if probe.measured is None else amount(probe.measured, probe.shown),
            amount(probe(band.lead.simulation), probe.shown),
            span(band.limits(probe), probe.shown),
            *(
                " / ".join(
                    amount(value, probe.shown) if run else "refused"
                    for value, run in zip(ends, band.alone[uncertain], strict=True)
                )
                for uncertain, ends in zip(ranked, alone, strict=True)
            ),
        ]

    ranked = band.ranked(probes[0])
    labels = [
        ["measured", ""],
        ["the case", ""],
        ["the band", ""],
        *([r.key, str(r)] for r in ranked),
    ]
    values = zip(*map(cells, probes), strict=True)
    rows = [[*label, *row] for label, row in zip(labels, values, strict=True)]
    names = [f"{probe_name(probe, band.lead)}\n{probe.shown.label}" for probe in probes]
    caption = f"The {band.lead.model} model with each input alone at the two ends of its range."
    unmeasured = all(probe.measured is None for probe in probes)
    return Table(["", "range", *names], rows[unmeasured:], caption, labels=2)


def methods_table(found: Findings) -> Table:
    s = unit("settlement")
    header, rows = _labels(found, found.runs)
    for row, run in zip(rows, found.runs, strict=True):
        result = run.result
        row += [result.method, "yes" if result.converged else "NO", f"{result.tolerance:.0e}"]
        row += [f"{result.error:.1e}", fixed(s.of(run.settlement_error), 2)]
    names = ["method", "tolerance\nreached", "tolerance", "error\nestimate"]
    names.append(f"in settlement\n{s.label}")
    caption = "Numerical error: how well each model was solved, not how well it describes the site."
    return Table([*header, *names], rows, caption, labels=len(header) + 2)


def notes_table(found: Findings) -> Table:
    header, labels = _labels(found, found.runs)
    rows = [
        [*label, note]
        for label, run in zip(labels, found.runs, strict=True)
        for note in run.result.notes
    ]
    return Table([*header, "note"], rows, "What each run assumes or leaves out.", len(header) + 1)
