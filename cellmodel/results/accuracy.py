"""What an error or a tolerance is a fraction of, and the distance between two results.

Pressures are measured against the peak load or suction, and settlements against the largest mean
settlement of column or soil at the output times, but never against less than 1 % of the
equal-strain settlement under the peak load, so that the first instants have a scale too.
"""

from typing import Any

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.results.result import Result


def pressure_scale(case: Case) -> float:
    return case.drive


def settlement_scale(case: Case, *settlements: Any) -> float:
    """The scale for these curves of surface settlement; with none, its lower bound."""
    A = case.ground.area_ratio
    compliance = sum(
        layer.thickness / (A * layer.zones[0].M + (1 - A) * layer.soil.M)
        for layer in case.ground.layers
    )
    largest = [float(np.abs(s).max()) for s in settlements if s is not None]
    return max([0.01 * pressure_scale(case) * compliance, *largest])


def differences(result: Result, reference: Result) -> dict[str, Array]:
    """For each quantity that both have, |result − reference| over its scale, at each time.

    Quantities at points or in layers are reduced to their worst.
    """
    case = reference.case
    load = pressure_scale(case)
    depth = settlement_scale(case, reference.settlement_soil, reference.settlement_column)
    ours, theirs = _measured(result), _measured(reference)
    found = {}
    for name, values in ours.items():
        other = theirs.get(name)
        if values is None or other is None or not np.size(values):
            continue
        # NaN marks a place where the model has no value; it must do so in both.
        gap = np.where(np.isnan(values) & np.isnan(other), 0.0, np.abs(values - other))
        gap = np.where(np.isnan(gap), np.inf, gap).reshape(len(case.times), -1).max(axis=1)
        found[name] = gap / (load if name.endswith("_kPa") else depth)
    return found


def distance(result: Result, reference: Result) -> float:
    """The largest of `differences`: the measure that `Result.error` must bound.

    Args:
        result: the result in question.
        reference: one at the same times and points. Its peak load and its largest settlement
            are the scales, so the distance has no unit.
    """
    return float(max(gap.max() for gap in differences(result, reference).values()))


def change(coarse: Result, fine: Result) -> float:
    """`distance`, with the final settlements measured against themselves if they are larger."""
    before, after = (np.array([x.final_soil, x.final_column or 0.0]) for x in (coarse, fine))
    scale = settlement_scale(fine.case, fine.settlement_soil, fine.settlement_column, after)
    return max(distance(coarse, fine), float(np.abs(after - before).max()) / scale)


def _measured(result: Result) -> dict[str, Array | None]:
    column = result.settlement_column
    return {
        "u_column_kPa": result.u_column,
        "u_soil_kPa": result.u_soil,
        "settlement_column_m": column,
        "settlement_soil_m": result.settlement_soil,
        "differential_m": None if column is None else result.settlement_soil - column,
        "u_points_kPa": result.at_points.get("u_kPa"),
        "settlement_points_m": result.at_points.get("settlement_m"),
        "settlement_layers_m": result.layer_settlement,
    }
