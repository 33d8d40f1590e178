"""A design for programs: its designed cases as case files, and its summary."""

from typing import Any

from stonecol.practice.design import wording
from stonecol.practice.design.bearing import Bearing
from stonecol.practice.design.findings import Findings
from stonecol.practice.design.hand import checked_case
from stonecol.practice.design.layout import quantity_unit
from stonecol.practice.design.scheme import Scheme
from stonecol.practice.design.spacing import Spacing
from stonecol.practice.design.tradeoff import TradeOff
from stonecol_io.reports.case.hand import hand_summary

OPENING = "# A design by stonecol"


def case_text(design: Findings, name: str) -> str:
    text, scheme = f"{OPENING}: {name}.\n# {wording.question(design)}\n", design.schemes.get(name)
    if scheme and scheme.bearing and not scheme.bears(design.safety):
        text += f"# Warning: its factor of safety on bearing is below {design.safety:g}.\n"
    return text + design.cases[name].to_toml()


def case_files(design: Findings) -> dict[str, str]:
    """None if the case holds Python functions."""
    if design.case.load.shape or design.case.load.column_shape:
        return {}
    return {f"designs/{name}.toml": case_text(design, name) for name in design.cases}


def summary(design: Findings, traded: TradeOff) -> dict[str, Any]:
    extra, water, plan = design.surcharge, design.pore_pressure, design.staging
    return {
        "command": "design",
        "model": design.result.model,
        "method": design.result.method,
        "converged": design.converged and traded.converged,
        "headline": wording.headline(design),
        "region": design.region,
        "degree": design.degree,
        "by_s": design.by,
        "life_s": design.life,
        "remaining_m": design.remaining,
        "area_ratio": design.case.ground.area_ratio,
        "final_settlement_m": design.final_settlement,
        "time_s": design.time,
        "settlement_by_m": design.settlement_by,
        "spacing_for_degree": _spacing(design.spacing_for_degree),
        "spacing_for_remaining": _spacing(design.spacing_for_remaining),
        "surcharge_needed_kPa": design.surcharge_needed,
        "removal_s": design.removal,
        "surcharge": extra
        and {
            "pressure_kPa": extra.pressure,
            "time_s": extra.time,
            "removal_time_s": extra.removal_time,
            "remaining_m": extra.remaining,
            "bearing": _bearing(extra.bearing),
        },
        "present": design.present and _scheme(design.present),
        "schemes": {name: _scheme(scheme) for name, scheme in design.schemes.items()},
        "trade_off": {
            name: list(map(_scheme, getattr(traded, name)))
            for name in ("lengths", "surcharges", "durations")
        },
        "pore_pressure": water
        and {
            name: {
                "time_s": water.time[i],
                "degree": water.degree and water.degree[i],
                "excess_kPa": water.pressure and water.pressure[i],
            }
            for i, name in enumerate(("mean", "worst"))
        },
        "bearing": _bearing(design.bearing),
        "staging": plan
        and {
            "safety": plan.safety,
            "complete": plan.complete,
            "with_spacing": design.together,
            "lifts": [
                {
                    "start_s": x.start,
                    "end_s": x.end,
                    "load_kPa": x.load,
                    "bearing": _bearing(x.bearing),
                }
                for x in plan.lifts
            ],
        },
        "hand_methods": hand_summary(checked_case(design)[0]),
        "answers": wording.answers(design),
        "notes": design.notes,
        "case": design.case.to_dict(),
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


def _scheme(scheme: Scheme) -> dict[str, Any]:
    outcome = scheme.outcome
    return {
        "status": scheme.status,
        "meets": scheme.meets,
        "spacing_m": scheme.spacing,
        "pattern": scheme.pattern,
        "length_m": scheme.length,
        "quantity": scheme.quantity,
        "quantity_unit": quantity_unit(scheme.case),
        "surcharge_kPa": scheme.surcharge,
        "removal_s": scheme.removal,
        "pumped_until_s": scheme.pumped_until,
        "degree": outcome.degree,
        "settled_m": outcome.settled,
        "remaining_m": outcome.remaining,
        "remaining_error_m": outcome.doubt,
        "heave_m": outcome.heave,
        "total_m": outcome.total,
        "bearing": _bearing(scheme.bearing),
        "warnings": scheme.warnings,
    }


def _bearing(found: Bearing | None) -> dict[str, Any] | None:
    if found is None:
        return None
    return {
        "factor": found.factor,
        "time_s": found.time,
        "layer": found.layer + 1,
        "su_kPa": found.strength,
        "columns_kPa": found.columns,
        "pressure_kPa": found.pressure,
    }
