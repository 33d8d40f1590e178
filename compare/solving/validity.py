"""Warnings that an answer lies outside its model.

Each is judged from the case and the model's own sharing of the load, once drained. So it costs no
solving, and is the same whatever the command, the method and the output times.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.ground import Layer
from cellmodel.models.model import Model
from cellmodel.notes import Note, warning
from cellmodel.physics.camclay import Compression
from cellmodel.physics.composite import suction_leaks
from cellmodel.physics.hand import cemented
from cellmodel.physics.priebe import ASSUMED_FRICTION_ANGLE, yielding_stress_ratio
from cellmodel.physics.stress import Linear, depth_curve, depth_mean
from cellmodel.results.elastoplastic import LARGE_STRAIN

_MATTERS = 0.25  # the share of the compression, or of the column's length, that earns a warning
_NOTICEABLE = 0.05  # of a load or a settlement
_HEAVY_GROUND = 10.0  # kN/m3, effective: where no weight is given, it errs towards no warning
_MANY_COLUMNS = 25  # under a footing; with fewer, about two in three are at its edge


@dataclass(frozen=True)
class _Part:
    """A layer once drained, under a unit load on the surface."""

    layer: Layer
    reach: float  # the mean share of the load that reaches it
    soil: float  # the stress on each, over that
    column: float


@dataclass(frozen=True, eq=False)
class _Cell:
    case: Case
    model: Model

    @cached_property
    def parts(self) -> list[_Part]:
        case, sharing = self.case, self.model.sharing if self.case.column else None
        curve = depth_curve(case) if "load.base_ratio" in self.model.reads else Linear()
        return [
            _Part(
                layer,
                float(depth_mean(curve, layer.top, layer.bottom)),
                *(sharing(case, layer) if sharing else (1.0, 1.0)),
            )
            for layer in case.ground.layers
        ]

    @cached_property
    def cam_clay(self) -> bool:
        return "soil.cam_clay" in self.model.reads and any(s.cam_clay for s in self.case.soil)

    @property
    def shaped(self) -> bool:
        """Whether a user's function has replaced the stresses that `parts` holds."""
        load = self.case.load
        return "load.shape" in self.model.reads and bool(load.shape or load.column_shape)

    def is_linear(self, layer: Layer) -> bool:
        soil = self.case.soil[layer.index]
        return not ((soil.nonlinear and not self.model.linear) or (self.cam_clay and soil.cam_clay))

    @cached_property
    def strains(self) -> list[float]:
        """The soil's in each layer, under the peak load and suction."""
        load, suction = self.case.history.peak, self.case.suction.peak
        rises = [(load * part.reach + suction) * part.soil for part in self.parts]
        if self.cam_clay:
            return list(Compression(self.case).strain(np.array(rises)[:, None])[:, 0])
        return [rise / part.layer.soil.M for rise, part in zip(rises, self.parts, strict=True)]

    def share_of_compression(self, chosen: list[bool]) -> float:
        each = [x * part.layer.thickness for x, part in zip(self.strains, self.parts, strict=True)]
        return sum(x for x, yes in zip(each, chosen, strict=True) if yes) / (sum(each) or 1.0)


def outside_model(case: Case, model: Model) -> dict[str, Note]:
    """The warnings that apply, by their kind."""
    cell = _Cell(model.completed(case), model)
    return {note.kind: note for judge in _JUDGES if (note := judge(cell))}


def _large_strain(cell: _Cell) -> Note | None:
    """The nonlinear models judge this from their solution, at every depth."""
    if not cell.model.linear or cell.shaped or max(cell.strains) <= LARGE_STRAIN:
        return None
    if cell.share_of_compression([x > LARGE_STRAIN for x in cell.strains]) <= _MATTERS:
        return None
    worst = int(np.argmax(cell.strains))
    return warning(
        "large strain",
        "Under the peak load, {keys} ends compressed by up to {strain:.0%}. The model assumes "
        "small strain, so late settlements this large are not to be relied on.",
        f"soil[{cell.parts[worst].layer.index + 1}]",
        strain=cell.strains[worst],
    )


def _rebound(cell: _Cell) -> Note | None:
    case = cell.case
    if not (case.history.unloads or case.suction.unloads):
        return None
    load, times = case.history, case.knots
    sides = [load.before(times) + case.suction.before(times)]
    sides += [load.after(times) + case.suction.after(times)]
    held = (np.array(sides) - load.amplitude * np.sin(load.omega * times)).T.ravel()
    before = np.maximum.accumulate(held)
    i = int(np.argmax(before - held))
    if before[i] <= 0 or before[i] - held[i] <= _NOTICEABLE * before[i]:
        return None
    linear = [cell.is_linear(part.layer) for part in cell.parts]
    if cell.share_of_compression(linear) <= _MATTERS:
        return None
    advice = "Give the layers Cc, Cr, e0 and OCR, and use the elastoplastic model"
    if any(soil.nonlinear for soil in case.soil) and cell.model.linear:
        advice = "The elastoplastic model unloads by Cr"
    elif "soil.cam_clay" in cell.model.reads:
        advice += ", or give cam_clay with kappa"
    return warning(
        "rebound",
        "The load falls from {high:pressure.4} to {low:pressure.4}, and linear soil rebounds "
        "as much as it compressed; real clay recovers about a tenth of that. {advice}.",
        high=before[i],
        low=round(held[i], 9),
        advice=advice,
    )


def _overstressed(cell: _Cell) -> Note | None:
    """Stone can carry Priebe's multiple of the soil's stress, and what its confinement adds."""
    case, column, model = cell.case, cell.case.column, cell.model
    loose = model.column != "impervious"
    if not (column and model.sharing and loose and case.ground.axisymmetric) or cell.shaped:
        return None
    if column.yield_angle and "column.friction_angle" in model.reads:
        return None
    A, angle = case.ground.area_ratio, column.friction_angle or ASSUMED_FRICTION_ANGLE
    ratio, Kp = yielding_stress_ratio(A, angle), math.tan(math.radians(45 + angle / 2)) ** 2
    hoop = (column.encasement.strength or math.inf) / case.ground.a if column.encasement else 0.0
    own, over = Kp * hoop + 2 * (column.cohesion or 0.0) * math.sqrt(Kp), []
    for part in cell.parts:
        layer, load = part.layer, case.history.peak * part.reach
        carried = load * part.column
        by_soil = ratio * (load - A * carried) / (1 - A) + own
        if not layer.column or cemented(layer.column) or carried <= by_soil:
            continue
        z = layer.top + layer.thickness * (np.arange(8) + 0.5) / 8
        weight = case.initial_stress(z)
        weight = np.where(
            np.isnan(weight), case.in_situ.surface_pressure + _HEAVY_GROUND * z, weight
        )
        capacity = by_soil + (Kp * (case.soil[layer.index].K0 or 1.0) - 1) * weight
        over += [(layer.thickness / 8, carried, x) for x in capacity if carried > x]
    if (length := sum(h for h, *_ in over)) <= _MATTERS * case.ground.length:
        return None
    _, carried, capacity = over[len(over) // 2]
    return warning(
        "overstressed column",
        "The column is elastic here and takes about {carried:pressure}, where stone at {angle:g}°"
        "{assumed} can carry about {capacity:pressure} beside soil so lightly loaded. It would "
        "yield over some {length:length.2} and settle more. The elastoplastic model lets it.",
        carried=carried,
        angle=angle,
        capacity=capacity,
        length=length,
        assumed="" if column.friction_angle else ", assumed,",
    )


def _worse_than_untreated(cell: _Cell) -> Note | None:
    case, load = cell.case, cell.case.history.final
    if not (case.column and cell.model.linear and load > 0) or cell.cam_clay or cell.shaped:
        return None
    untreated = soil = column = 0.0
    for part in cell.parts:
        force = (load * part.reach + case.suction.final) * part.layer.thickness
        untreated += force / part.layer.soil.M
        soil += force * part.soil / part.layer.soil.M
        column += force * part.column / part.layer.zones[0].M
    if max(soil, column) <= (1 + _NOTICEABLE) * untreated:
        return None
    what, settles = ("column", column) if column > 1.001 * soil else ("soil", soil)
    if what == "column" and case.ground.floating and cell.parts[-1].column > 1:
        why = (
            "This model does not spread the column's stress below the tip; equal-strain, "
            "elastoplastic and biot do."
        )
    elif not column:
        why = "This model puts no load on the column; han-ye and equal-strain do."
    else:
        why = "Check the column's stiffness and load.stress_ratio."
    return warning(
        "worse than untreated",
        "The {what} settles {settles:settlement} where untreated ground settles "
        "{untreated:settlement}. {why}",
        what=what,
        settles=settles,
        untreated=untreated,
        why=why,
    )


def _leak(cell: _Cell) -> Note | None:
    if "drain" not in cell.model.reads or not suction_leaks(cell.case):
        return None
    return warning(
        "leak",
        "The suction reaches a drained layer or base, through which a real vacuum would leak. "
        "The model holds it at the top all the same; stop the drain short of it.",
    )


def _few_columns(cell: _Cell) -> Note | None:
    case, footing = cell.case, cell.case.load.footing
    if not (footing and case.column and case.ground.axisymmetric):
        return None
    if (count := (footing.diameter / (2 * case.ground.b)) ** 2) >= _MANY_COLUMNS:
        return None
    return warning(
        "few columns",
        "The footing stands on about {count:.0f} columns, which are no unit cell: most are at its "
        "edge, where the soil beside them is not loaded and they bulge and spread more.",
        "load.footing",
        count=max(count, 1),
    )


_JUDGES = (
    _large_strain, _rebound, _overstressed, _worse_than_untreated, _leak, _few_columns,
)  # fmt: skip
