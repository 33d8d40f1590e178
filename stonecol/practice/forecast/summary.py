"""A fit for programs: summary.json, and the command that repeats it."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from compare.field.instruments import Calendar
from compare.field.instruments.rerun import readings_options
from stonecol.practice.forecast.findings import Findings, Trends
from stonecol.practice.forecast.observational import Asaoka
from stonecol.practice.forecast.plate_model.findings import Interval, PlateForecast, Trial
from stonecol.practice.forecast.scoring import Score
from stonecol_io.reports.command import command_line


def fit_summary(found: Findings) -> dict[str, Any]:
    result, calendar = found.prediction.simulation.result, found.monitoring.calendar

    return extrapolation_summary(found.extrapolation) | {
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
        "forecasts": [
            {
                "instruments": forecast.instruments,
                "final_settlement_m": forecast.final._asdict(),
                "remaining_m": forecast.remaining._asdict(),
                "targets": {
                    label: _dated(when, calendar) for label, when in forecast.reached_s.items()
                },
            }
            for forecast in found.forecasts
        ],
        "scores": _scores(found.scores),
        "cautions": found.cautions,
        "notes": found.notes,
        "case": found.monitoring.case.to_dict(),
        "fitted_case": found.case.to_dict(),
    }


def _dated(when: Interval, calendar: Calendar) -> dict[str, Any]:
    dates = {name: calendar.date(seconds) for name, seconds in when._asdict().items()}
    return {"time_s": when._asdict(), "date": dates}


def _plate(plate: PlateForecast, calendar: Calendar) -> dict[str, Any]:
    return {
        "instrument": plate.instrument,
        "model": plate.model,
        "last_fitted_s": plate.now_s,
        "settlement_m": plate.now_m,
        "life_s": plate.life_s,
        "final_settlement_m": plate.final._asdict(),
        "remaining_m": plate.remaining._asdict(),
        "creep_m": plate.creep_m,
        "new_load_m": plate.new_load_m,
        "targets": {
            label: {"status": plate.status(label), **_dated(when, calendar)}
            for label, when in plate.reached_s.items()
        },
        "back_test": plate.back_test and _trial(plate.back_test),
        "band_widened": plate.widened,
        "score": plate.score and _trial(plate.score),
        "wild_s": plate.wild_s,
        "cautions": plate.cautions,
    }


def _trial(trial: Trial) -> dict[str, Any]:
    return {
        "from_s": trial.from_s,
        "to_s": trial.time_s[-1],
        "readings": len(trial.time_s),
        "in_band": trial.inside.sum(),
        "last_measured_m": trial.measured[-1],
        "last_forecast_m": trial.forecast[-1],
        "last_band_m": [trial.low[-1], trial.high[-1]],
        "relative_miss": trial.relative_miss,
    }


def extrapolation_summary(found: Trends) -> dict[str, Any]:
    plates = {plate.instrument: plate for plate in found.plates}
    return {
        "command": "fit",
        "readings": found.readings.source,
        "start": found.calendar.date(0),
        "options": found.options,
        "plates": [_plate(plate, found.calendar) for plate in found.plates],
        "no_forecast": found.no_forecast,
        "observational": [
            {
                "instrument": trend.track.instrument,
                "method": trend.method.lower(),
                "refusal": trend.refusal or None,
                "readings": len(trend.used.time_s),
                "from_s": trend.used.time_s[0] if len(trend.used.time_s) else None,
                "interval_s": line.interval_s if isinstance(line, Asaoka) else None,
                "final_settlement_m": trend.final,
                "remaining_m": trend.remaining,
                "outside_band": outside and {"side": outside[0], "from_s": outside[1]},
                "targets": {
                    target.label: {
                        "time_s": (t := trend.reached_s(target)),
                        "date": found.calendar.date(t),
                    }
                    for target in found.targets
                },
            }
            for trend in found.trends
            for line, plate in [(trend.construction, plates.get(trend.track.instrument))]
            for outside in [plate and trend.outside(plate)]
        ],
        "scores": _scores(found.scores),
        "notes": found.notes,
    }


def _scores(scores: Iterable[Score]) -> list[dict[str, Any]]:
    return [
        {
            "instrument": score.track.instrument,
            "method": score.method.lower(),
            "unit": score.track.base_unit,
            "readings": len(score.forecast),
            "last_measured": score.track.values[-1],
            "last_forecast": score.forecast[-1],
            "last_error": score.last_error,
            "rms": score.rms,
        }
        for score in scores
    ]


def fit_command(found: Findings) -> str:
    result = found.prediction.simulation.result
    ranges = [
        f"{p.key}={p.text(p.low, 10)}..{p.text(p.high, 10)}"
        for p in (estimate.parameter for estimate in found.estimates.values())
    ]
    how = {"model": result.model, "method": result.method, "tolerance": f"{result.tolerance:g}"}
    return command(found.extrapolation, "inputs.toml", **how, parameter=ranges)


def command(found: Trends, *words: str, **options: object) -> str:
    """Runs on the readings that the report keeps."""
    options = {**options, **readings_options(found.calendar), **found.options}
    return command_line("fit", *words, **options, out="DIR")
