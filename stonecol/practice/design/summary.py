"""A design's answers for programs: its table of designs, and summary.json."""

from typing import Any

from stonecol.practice.design import layout, wording
from stonecol.practice.design.answers import Answers
from stonecol.practice.design.levers import Spacing
from stonecol.practice.design.ranges import shortfall
from stonecol.practice.design.scheme import Scheme
from stonecol_io.reports.case.assumed import described
from stonecol_io.reports.case.hand import hand_summary


def named(design: Answers) -> dict[str, Scheme]:
    """The case as it stands, and each answer that reaches the target."""
    found = {name: x for name, x in design.schemes.items() if x.status != "none"}
    return {"present": design.present} | found if design.present else {}


def designs(design: Answers) -> dict[str, list[Any]]:
    """The table of designs, for programs."""
    rows = [{"design": name} | _scheme(scheme) for name, scheme in named(design).items()]
    return {key: [row[key] for row in rows] for key in rows[0]} if rows else {}


def _scheme(scheme: Scheme) -> dict[str, Any]:
    outcome, stability = scheme.outcome, scheme.bearing
    return {
        "status": scheme.status,
        "meets": scheme.meets,
        "misses": " ".join(scheme.misses),
        "spacing_m": scheme.spacing,
        "pattern": scheme.pattern,
        "length_m": scheme.length,
        "quantity": scheme.quantity,
        "quantity_unit": "m/m2" if layout.slender(scheme.case) else "m3/m2",
        "fill_m": scheme.fill,
        "make_up_m": scheme.make_up,
        "surcharge_kPa": scheme.surcharge,
        "removal_s": scheme.removal,
        "pumped_until_s": scheme.pumped_until,
        "degree": outcome.degree,
        "settled_m": outcome.settled,
        "remaining_m": outcome.remaining,
        "remaining_error_m": outcome.doubt,
        "heave_m": outcome.heave,
        "total_m": outcome.total,
        "factor": stability and stability.factor,
        "factor_time_s": stability and stability.time,
    }


def _spacing(spacing: Spacing | None) -> dict[str, Any] | None:
    if spacing is None:
        return None
    return {
        "status": spacing.status,
        "cell_radius_m": spacing.radius,
        "area_ratio": spacing.area_ratio,
        "spacing_m": spacing.spacings,
        "closest_spacing_m": spacing.closest,
        "reached": spacing.reached,
    }


def summary(design: Answers) -> dict[str, Any]:
    asked, extra, water, plan = design.asked, design.surcharge, design.pore_pressure, design.staging
    return {
        "command": "design",
        "model": design.result.model,
        "method": design.result.method,
        "converged": design.converged,
        "region": asked.region,
        "degree": asked.timed_degree,
        "by_s": asked.by,
        "life_s": design.trials.life,
        "remaining_m": asked.remaining,
        "safety": design.trials.required,
        "at_level": design.trials.levels,
        "final_settlement_m": design.final_settlement,
        "time_s": design.time,
        "factor": design.stability and design.stability.factor,
        "spacing_for_degree": _spacing(design.spacing_for_degree),
        "spacing_for_remaining": _spacing(design.spacing_for_remaining),
        "surcharge_needed_kPa": design.surcharge_needed,
        "surcharge": extra
        and {
            "pressure_kPa": extra.pressure,
            "time_s": extra.time,
            "removal_time_s": extra.removal_time,
        },
        "leading": next(iter(design.cases), None),
        "present": design.present and _scheme(design.present),
        "schemes": {name: _scheme(scheme) for name, scheme in design.schemes.items()},
        "trade_off": {name: [*map(_scheme, x)] for name, x in vars(design.trade_off).items()},
        "lifts": [
            {"start_s": x.start, "end_s": x.end, "load_kPa": x.load, "factor": x.factor}
            for x in design.lifts
        ],
        "staging": plan and {"safety": plan.safety, "complete": plan.complete},
        "remedies": [
            {"kind": x.kind, "size": x.size, "enough": x.enough, "factor": x.factor, "end_s": x.end}
            for x in design.remedies
        ],
        "ranges": [
            {"key": described(x.assumptions)[0], "low": x.low, "high": x.high}
            | {"holds": shortfall(design.trials, x) <= 0}
            for x in design.ranges.each
        ],
        "pore_pressure": water
        and {
            name: {
                "time_s": water.time[i],
                "degree": water.degree and water.degree[i],
                "excess_kPa": water.pressure and water.pressure[i],
            }
            for i, name in enumerate(("mean", "worst"))
        },
        "hand_methods": hand_summary(design.leading.case if design.leading else design.plan.case),
        "answers": list(wording.answers(design)),
        "case": design.case.to_dict(),
    }
