"""Each model's balances, by its name."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial

from cellmodel import progress
from cellmodel.errors import StonecolError
from cellmodel.inputs import keys
from cellmodel.inputs.case import Case
from cellmodel.models.model import Model
from cellmodel.notes import Note, notice
from cellmodel.results.result import Result
from compare.methods.balances import elastic, flow, meshes, real_ground, settlement, shear, thinning
from compare.methods.balances.balance import Balance, NotWorked
from compare.methods.balances.cell import HandCell, read_cell
from compare.methods.balances.rate import even_load, rate
from compare.methods.balances.stresses import equilibrium, suction, water

Rule = Callable[[HandCell, Result, float], Iterable[Balance]]  # the last is the check's tolerance
_ROUNDING = 1e-8  # lengths closer than a tenth of this fraction are read as one

# The keys that every model's hand calculations follow, or that change nothing in them.
_MATTER = "E nu M mv kh ch kv cv"
_CLAY = "unit_weight Cc Cr e0 compression_ratio recompression_ratio OCR POP"
_KNOWN = {
    "": "title model unit_weight_water output provenance report site biot stress_transfer smear",
    "ground.": "water_table surface_pressure base_head",
    "section.": "treated_width berm traffic reinforcement offsets",
    "cell.": "radius spacing pattern area_ratio geometry base",
    "column.": f"radius diameter length friction_angle yields clogging {_MATTER}",
    "drain.": "radius diameter width thickness length discharge_capacity installed",
    "soil.": f"name thickness cam_clay K0 effective_unit_weight strength_ratio {_MATTER} {_CLAY}",
    "soil.column.": _MATTER,
    "load.": "pressure history fill cycle base_ratio stress_ratio arching",
}
# Keys that only some follow. The others may have them if the model leaves them out as well.
_SPREAD = ("load.embankment", "load.footing")
_OUTLETS = ("cell.top", "soil.drained", "load.vacuum")
_REAL = (
    "soil.Calpha", "soil.creep_ratio", "soil.Ck", "column.dilation_angle", "column.cohesion",
    "column.encasement", "load.submerge",
    "elastoplastic", "soil.su", "soil.friction_angle", "soil.cohesion",
)  # fmt: skip
_OPTIONAL = (*_SPREAD, *_OUTLETS, *_REAL)


@dataclass(frozen=True)
class _Hand:
    rules: dict[str, Rule]  # by the kind of balance
    follows: tuple[str, ...] = ()  # of the optional keys


def _linear(stress: Rule, final: Rule, speed: Rule, follows: tuple[str, ...] = ()) -> _Hand:
    return _Hand({"stress": stress, "settlement": final, "rate": speed}, follows)


def _equal_strain(
    modulus: settlement.Modulus, core: flow.Core, ratio_is_stiffness: bool = False
) -> _Hand:
    steady = partial(flow.under_suction, modulus=modulus, core=core)
    degree = partial(flow.equal_strain, modulus=modulus, core=core)
    rules: dict[str, Rule] = {
        "stress": partial(equilibrium, column=core != "none"),
        "suction": suction,
        "settlement": partial(settlement.equal_strain, modulus=modulus, under_suction=steady),
        "rate": partial(
            rate, degree=degree, instant=partial(even_load, ratio_is_stiffness=ratio_is_stiffness)
        ),
    }
    return _Hand(rules, (*_SPREAD, *_OUTLETS))


def _real_degree(cell: HandCell, T: float, n: int) -> float:
    core: flow.Core = "porous" if cell.a else "none"
    modulus, ground = settlement.composite, real_ground.tangent
    return flow.equal_strain(cell, T, n, modulus=modulus, core=core, ground=ground)


def _real(stress: Rule, speed: Rule, of_cell: dict[str, Rule] | None = None) -> _Hand:
    rules: dict[str, Rule] = {
        "initial state": real_ground.initial_state,
        "stress": stress,
        "suction": suction,
        "water": water,
        "soil's settlement": real_ground.soil_settlement,
    }
    rules |= (of_cell or {}) | {"rate": speed, "large strain": thinning.early_settlement}
    return _Hand(rules, (*_SPREAD, *_OUTLETS, *_REAL))


_REAL_RATE = partial(rate, degree=_real_degree, instant=real_ground.barely_loaded)
_LEVEL = partial(equilibrium, spreads=False)
_FREE = partial(rate, degree=flow.free_strain)
_ZONES = partial(_FREE, stand_in="free-strain")
_RADIAL = partial(rate, degree=partial(flow.free_strain, arching=True))
_HANDS = {
    "free-strain": _linear(equilibrium, settlement.free_strain, _FREE, _SPREAD),
    "stress-transfer": _linear(_LEVEL, settlement.stress_transfer, _ZONES),
    "arching": _linear(_LEVEL, settlement.arching, _RADIAL),
    "biot": _linear(partial(_LEVEL, slack=0.01), elastic.biot, _ZONES),
    "equal-strain": _equal_strain(settlement.composite, "porous"),
    "han-ye": _equal_strain(settlement.han_ye, "drain", ratio_is_stiffness=True),
    "barron": _equal_strain(settlement.barron, "drain"),
    "impervious-column": _equal_strain(settlement.composite, "sealed"),
    "terzaghi": _equal_strain(settlement.untreated, "none"),
    "elastoplastic": _real(
        partial(equilibrium, submerges=True),
        _REAL_RATE,
        {"cell's settlement": real_ground.cell_settlement, "shear": shear.two_bars},
    ),
    "biot-plastic": _real(
        partial(equilibrium, submerges=True, slack=0.01),
        partial(_REAL_RATE, stand_in="elastoplastic"),
        {"mesh's": meshes.of_cell, "expelled water": meshes.expelled},
    ),
}


def balances(model: Model, result: Result, tolerance: float) -> tuple[list[Balance], list[Note]]:
    """The balances of one result, and a note for each kind that could not be worked out."""
    if not (hand := _HANDS.get(model.name)):
        return [], [_left_open("Every", f"{model.name} has no hand calculation")]
    unused = model.left_out(result.case)
    if unknown := _unknown_keys(result.case, hand, unused):
        return [], [_left_open("Every", f"the hand calculations do not take {unknown[0]}")]
    cell = replace(read_cell(result.case), level=any(_among(key, _SPREAD) for key in unused))
    found, notes = [], []
    for i, (kind, rule) in enumerate(hand.rules.items()):
        with progress.step(f"working out the {kind} balance", i, len(hand.rules)):
            try:
                for balance in rule(cell, result, max(tolerance, _ROUNDING)):
                    found.append(balance)  # a rule may give some, and then no more
            except (NotWorked, StonecolError) as reason:
                notes.append(_left_open(f"The {kind}", str(reason)))
    return found, notes


def _left_open(which: str, reason: str) -> Note:
    return notice("open balance", "{keys} balance is left open: {reason}.", which, reason=reason)


def _unknown_keys(case: Case, hand: _Hand, unused: list[str]) -> list[str]:
    """Keys that would make the balances those of another problem."""
    known = [f"{table}{key}" for table, names in _KNOWN.items() for key in names.split()]
    known += [*hand.follows, *(key for key in unused if _among(key, _OPTIONAL))]
    given = ((keys.unindexed(key), value) for key, value in keys.leaves(keys.tables(case)))
    active = (k for k, value in given if not (_among(k, _OPTIONAL) and value in (False, "drained")))
    return [key for key in active if not _among(key, known)]


def _among(key: str, names: Iterable[str]) -> bool:
    return any(f"{key}.".startswith(f"{name}.") for name in names)
