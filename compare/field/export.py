"""A comparison for programs: long tables and the summary."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from cellmodel.results.result import Result
from compare.field.envelope import Envelope
from compare.field.findings import Findings
from compare.field.instruments import Track
from compare.field.runs import Run
from compare.field.sections import SectionRun
from compare.field.sites import origins
from compare.field.statements import probe_name
from stonecol_io.reports.tables import stacked

_KEYS = ("scenario", "model", "blind", "instrument", "quantity", "unit")
_MISFITS = (*_KEYS, "place", "readings", "bias", "rms")
_RESIDUALS = (*_KEYS, "date", "time_s", "measured", "predicted", "residual", "counted")


def _keys(run: Run | SectionRun, track: Track) -> tuple[Any, ...]:
    name, blind = run.scenario.name, run.scenario.blind
    return name, run.model, blind, track.instrument, track.quantity, track.base_unit


def misfit_columns(found: Findings) -> dict[str, list[Any]]:
    rows = [
        (*_keys(run, track), str(track.place), int(track.counted.sum()), misfit.bias, misfit.rms)
        for run in found.scored
        for track, misfit in run.misfits.items()
    ]
    return {name: [row[i] for row in rows] for i, name in enumerate(_MISFITS)}


def residual_columns(found: Findings) -> dict[str, list[Any]]:
    columns: dict[str, list[Any]] = {name: [] for name in _RESIDUALS}
    for track in found.targets.measured:
        dates = list(map(found.targets.calendar.date, track.time_s))
        for run in (run for run in found.scored if track in run.misfits):
            misfit = run.misfits[track]
            numbers = track.time_s, track.values, misfit.predicted, misfit.residuals, track.counted
            parts = [*([key] * len(dates) for key in _keys(run, track)), dates]
            for name, part in zip(_RESIDUALS, parts + [x.tolist() for x in numbers], strict=True):
                columns[name] += part
    return columns


def result_columns(found: Findings) -> dict[str, list[Any]]:
    """The result table of every run at the times of its curves, led by the scenario."""
    results = [_whole(run) for run in found.runs]
    table = stacked(results)
    names = [run.scenario.name for run, r in zip(found.runs, results, strict=True) for _ in r.times]
    rows = np.flatnonzero(np.isin(table["time_s"], found.targets.curve_s))
    return {
        name: [column[i] for i in rows] for name, column in {"scenario": names, **table}.items()
    }


def _whole(run: Run) -> Result:
    """The run's result with no points, read at the curve's times if it holds only some of them."""
    result, case = run.result, run.result.case.with_output(points=())
    if len(result.times) < len(run.simulation.times):
        return result.read(case.with_output(run.targets.curve_s))
    return replace(result, case=case, at_points={})


def summary(found: Findings) -> dict[str, Any]:
    monitoring = found.monitoring
    return {
        "command": "field",
        "site": found.record.name or None,
        "readings": monitoring.readings.source if monitoring else None,
        "start": found.targets.calendar.date(0),
        "prediction_only": not found.targets.measured,
        "model": found.lead.model,
        "blind": found.blind,
        "converged": found.converged,
        "provenance": {row[0]: row[2] for row in origins(found.case)},
        "scenarios": {
            s.name: {"description": s.description, "blind": s.blind, "fitted": s.fitted}
            for s in found.scenarios
        },
        "measurements": [
            {"name": s.name, "time_s": time, "settlement_m": value, "source": s.source}
            for s in found.record.settlements
            for time, value in s.readings
        ],
        "caveat": found.record.caveat or None,
        "predictions": list(map(_prediction, found.runs)),
        "sections": [
            {"scenario": run.scenario.name, "model": run.model, "converged": run.converged}
            | {"misfits": [misfit.summary() for misfit in run.misfits.values()], "notes": run.notes}
            for run in found.sections
        ],
        "skipped": list(map(asdict, found.skipped)),
        "band": _band(found.band) if found.band else None,
        "calibrated": [
            {
                "procedure": c.procedure.name,
                "measurement": c.track.instrument,
                "model_m": c.calculated,
                "offset_m": c.offset.added,
                "sum_m": c.total,
            }
            for c in found.calibrations
        ],
        "column_stress_over_load": [
            {"scenario": s.run.scenario.name, "model": s.run.model, "when": stated.when}
            | {"measured": stated.over_load, "predicted": value, "stress_ratio": s.basis}
            for s in found.stresses
            for stated, value in zip(found.record.column_stresses, s.over_load, strict=True)
        ],
        "case": found.case.to_dict(),
    }


def _prediction(run: Run) -> dict[str, Any]:
    result = run.result
    return {
        "scenario": run.scenario.name,
        "model": run.model,
        "method": result.method,
        "blind": run.scenario.blind,
        "error": result.error,
        "tolerance": result.tolerance,
        "converged": result.converged,
        "final_settlement_m": run.simulation.final_settlement,
        "life_s": run.life,
        "misfits": [misfit.summary() for misfit in run.misfits.values()],
        "doubts": run.doubts,
        "notes": result.notes,
    }


def _band(band: Envelope) -> dict[str, Any]:
    quantities = [
        {
            "name": probe_name(probe, band.lead),
            "time_s": probe.time_s,
            "unit": probe.track.base_unit if probe.track else "m",
            "measured": probe.measured,
            "predicted": probe(band.lead.simulation),
            "limits": band.limits(probe),
            "swings": {r.key: band.swing(r, probe) for r in band.ranked(probe)},
        }
        for probe in band.probes
    ]
    return {"model": band.lead.model, "runs": len(band.runs), "quantities": quantities}
