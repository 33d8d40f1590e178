"""A forecast for programs: summary.json, and the command that repeats it."""

from dataclasses import asdict
from typing import Any

from compare.field.instruments.rerun import readings_options
from stonecol.practice.forecast.findings import Findings, FitFindings
from stonecol.practice.forecast.observational import Asaoka, Trend
from stonecol.practice.forecast.results import PlateForecast, Score
from stonecol.practice.forecast.tables import limits
from stonecol_io.reports.command import command_line


def summary(found: Findings) -> dict[str, Any]:
    return {
        "command": "fit",
        "readings": found.readings.source,
        "start": found.calendar.date(0),
        "options": found.request.options,
        "plates": [_plate(plate, found) for plate in found.plates],
        "no_forecast": {name: why.sentence for name, why in found.no_forecast.items()},
        "observational": [_trend(trend, found) for trend in found.trends],
        "scores": [_score(score) for score in found.scores],
        **(_fit(found) if isinstance(found, FitFindings) else {}),
    }


def _fit(found: FitFindings) -> dict[str, Any]:
    result = found.prediction.simulation.result
    return {
        "model": result.model,
        "method": result.method,
        "tolerance": result.tolerance,
        "converged": found.converged,
        "parameters": {
            key: {
                "value": e.value,
                "low": e.low,
                "high": e.high,
                "written": e.parameter.text(e.value, 7),
                "start": e.parameter.start,
                "bounds": [e.parameter.low, e.parameter.high],
                "prior": e.parameter.prior,
                "constrained": e.constrained,
                "on_bound": e.on_bound,
                "interval_cut_by": e.cut_by,
            }
            for key, e in found.estimates.items()
        },
        "correlation": found.correlation,
        "inseparable": found.inseparable,
        "scatter": [asdict(scatter) for scatter in found.scatter],
        "misfits": [misfit.summary() for misfit in found.misfits],
        "last_fitted_s": found.last_fitted_s,
        "cautions": found.cautions,
        "case": found.prediction.monitoring.case.to_dict(),
        "fitted_case": found.case.to_dict(),
    }


def _plate(plate: PlateForecast, found: Findings) -> dict[str, Any]:
    off = plate.surcharge
    return {
        "instrument": plate.instrument,
        "model": plate.model,
        "last_fitted_s": plate.now_s,
        "settlement_m": plate.now_m,
        "life_s": plate.life_s,
        "open_ended": plate.open_ended,
        "final_settlement_m": plate.final._asdict(),
        "remaining_m": plate.remaining._asdict(),
        "creep_m": plate.creep_m,
        "new_load_m": plate.new_load_m,
        "targets": {
            label: {
                "status": plate.status(label),
                "time_s": when._asdict(),
                "date": {name: found.calendar.date(t) for name, t in when._asdict().items()},
            }
            for label, when in plate.reached_s.items()
        },
        "surcharge_off_today": off
        and {
            "height_m": off.height,
            "rebound_m": off.rebound,
            "remaining_m": off.remaining._asdict(),
            "can_come_off": {target.label: off.can_come_off(target) for target in limits(found)},
        },
        "back_test": plate.back_test and _score(plate.back_test),
        "band_widened": plate.widened,
        "score": plate.score and _score(plate.score),
        "wild_s": plate.wild_s,
        "cautions": plate.cautions,
    }


def _trend(trend: Trend, found: Findings) -> dict[str, Any]:
    name, line = trend.track.instrument, trend.construction
    outside = next((trend.outside(p) for p in found.plates if p.instrument == name), None)
    reached = {target.label: trend.reached_s(target) for target in found.request.targets}
    return {
        "instrument": name,
        "method": trend.method.lower(),
        "refusal": trend.refusal and trend.refusal.sentence,
        "readings": len(trend.used.time_s),
        "from_s": trend.used.time_s[0] if len(trend.used.time_s) else None,
        "interval_s": line.interval_s if isinstance(line, Asaoka) else None,
        "final_settlement_m": trend.final,
        "remaining_m": trend.remaining,
        "outside_band": outside and {"side": outside[0], "from_s": outside[1]},
        "targets": {k: {"time_s": t, "date": found.calendar.date(t)} for k, t in reached.items()},
    }


def _score(score: Score) -> dict[str, Any]:
    return {
        "instrument": score.track.instrument,
        "method": score.method.lower(),
        "unit": score.track.base_unit,
        "from_s": score.from_s,
        "to_s": score.track.time_s[-1],
        "readings": len(score.forecast),
        "last_measured": score.track.values[-1],
        "last_forecast": score.forecast[-1],
        "last_band": score.band and [edge[-1] for edge in score.band],
        "in_band": score.band and score.inside.sum(),
        "last_error": score.miss,
        "relative_miss": score.relative_miss,
        "rms": score.rms,
    }


def command(found: Findings) -> str:
    """Runs on the readings that the report keeps."""
    options = {**readings_options(found.calendar), **found.request.options, "out": "DIR"}
    if not isinstance(found, FitFindings):
        return command_line("fit", **options)
    result = found.prediction.simulation.result
    ranges = [
        f"{p.key}={p.text(p.low, 10)}..{p.text(p.high, 10)}"
        for p in (estimate.parameter for estimate in found.estimates.values())
    ]
    how = {"model": result.model, "method": result.method, "tolerance": f"{result.tolerance:g}"}
    return command_line("fit", "inputs.toml", **how, parameter=ranges, **options)
