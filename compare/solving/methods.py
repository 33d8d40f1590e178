"""The one table of models and methods. A model's first method that fits a case is its default."""

from functools import cache
from importlib import import_module

from cellmodel.errors import InputError, Unsupported, excerpt, suggestion
from cellmodel.inputs.case import Case
from cellmodel.inputs.table import spelling
from cellmodel.models.model import (
    Method,
    Model,
    Requirement,
    Solver,
    full_depth,
    no_cycle,
    one_layer,
    plain_ground,
)
from numerical.ogs.scope import installed, known_materials, plain_cell, within_reach

_UNIFORM = (one_layer, full_depth)
_OGS = "numerical.ogs.refinement"
# By package, since one name may stand for different schemes in different models.
_DESCRIPTIONS = {
    "analytic.cell_laplace": "sine modes in depth and a Laplace transform, inverted on a contour",
    "analytic.cell_series": "eigenfunction series in r and z",
    "analytic.line_laplace": "exact layers in the Laplace domain, inverted on a contour",
    "analytic.line_series": "sine series in depth",
    "numerical.cell_spectral": "high-order (spectral) elements on Lobatto nodes, exact in time",
    "numerical.cell_fipy": "FiPy finite volumes in r and z",
    "numerical.line_fd": "second-order finite differences",
    "numerical.arching.fd": "second-order finite differences in r, with Newton's method",
    "numerical.arching.fipy": "FiPy finite volumes in r",
    "numerical.elastoplastic.fd": "conservative second-order finite differences, with BDF2 in time",
    "numerical.elastoplastic.fe": "linear finite elements, with adaptive Runge–Kutta steps in time",
    "numerical.biot": "coupled Taylor–Hood finite elements",
    "numerical.biot_plastic": "coupled Q2/Q1 finite elements, with adaptive BDF2 steps",
    _OGS: "OpenGeoSys's coupled finite elements, with extrapolated backward Euler steps",
}
# model, method, solver, default tolerance, what the method needs beyond the model's own needs
_BUILT_IN: tuple[tuple[str, str, str, float, tuple[Requirement, ...]], ...] = (
    ("free-strain", "laplace", "analytic.cell_laplace:free_strain", 1e-6, _UNIFORM),
    ("free-strain", "series", "analytic.cell_series:free_strain", 1e-4, _UNIFORM),
    ("free-strain", "fd", "numerical.cell_spectral:free_strain", 1e-3, ()),
    ("free-strain", "fipy", "numerical.cell_fipy:free_strain", 1e-3, ()),
    ("stress-transfer", "laplace", "analytic.cell_laplace:stress_transfer", 1e-5, ()),
    ("stress-transfer", "series", "analytic.cell_series:stress_transfer", 1e-4, ()),
    ("stress-transfer", "fd", "numerical.cell_spectral:stress_transfer", 1e-3, ()),
    ("stress-transfer", "fipy", "numerical.cell_fipy:stress_transfer", 1e-3, ()),
    ("arching", "fd", "numerical.arching.fd:arching", 1e-3, ()),
    ("arching", "fipy", "numerical.arching.fipy:arching", 1e-3, ()),
    ("equal-strain", "laplace", "analytic.line_laplace:equal_strain", 1e-6, ()),
    (
        "equal-strain",
        "series",
        "analytic.line_series:equal_strain",
        1e-6,
        (*_UNIFORM, plain_ground),
    ),
    ("equal-strain", "fd", "numerical.line_fd:equal_strain", 1e-3, ()),
    ("han-ye", "series", "analytic.line_series:han_ye", 1e-6, (plain_ground,)),
    ("han-ye", "laplace", "analytic.line_laplace:han_ye", 1e-6, ()),
    ("han-ye", "fd", "numerical.line_fd:han_ye", 1e-3, ()),
    ("barron", "series", "analytic.line_series:barron", 1e-6, (plain_ground,)),
    ("barron", "laplace", "analytic.line_laplace:barron", 1e-6, ()),
    ("barron", "fd", "numerical.line_fd:barron", 1e-3, ()),
    (
        "impervious-column",
        "series",
        "analytic.line_series:impervious_column",
        1e-6,
        (plain_ground,),
    ),
    ("impervious-column", "laplace", "analytic.line_laplace:impervious_column", 1e-6, ()),
    ("impervious-column", "fd", "numerical.line_fd:impervious_column", 1e-3, ()),
    ("terzaghi", "laplace", "analytic.line_laplace:terzaghi", 1e-6, ()),
    ("terzaghi", "series", "analytic.line_series:terzaghi", 1e-6, (one_layer, plain_ground)),
    ("terzaghi", "fd", "numerical.line_fd:terzaghi", 1e-3, ()),
    ("elastoplastic", "fd", "numerical.elastoplastic.fd:elastoplastic", 2e-3, ()),
    ("elastoplastic", "fe", "numerical.elastoplastic.fe:elastoplastic", 2e-3, ()),
    ("biot", "fe", "numerical.biot:biot", 5e-3, ()),
    ("biot", "stepped", "numerical.biot_plastic:biot", 1e-2, (no_cycle,)),
    ("biot", "ogs", f"{_OGS}:biot", 1e-2, (within_reach, installed)),
    ("biot-plastic", "fe", "numerical.biot_plastic:biot_plastic", 1e-2, ()),
    (
        "biot-plastic",
        "ogs",
        f"{_OGS}:biot_plastic",
        1e-2,
        (within_reach, known_materials, plain_cell, installed),
    ),
)

_methods = {
    (model, name): Method(
        model,
        name,
        solver,
        tolerance,
        solver.startswith("analytic"),
        needs,
        _DESCRIPTIONS.get(solver.partition(":")[0], ""),
        external=solver.startswith(_OGS),
    )
    for model, name, solver, tolerance, needs in _BUILT_IN
}
_built_in_models = tuple(dict.fromkeys(model for model, *_ in _BUILT_IN))
_added_models: dict[str, Model] = {}


@cache
def _built_in_model(name: str) -> Model:
    model: Model = import_module(f"cellmodel.models.{name.replace('-', '_')}").MODEL
    return model


def model_names() -> list[str]:
    """The built-in models, then those registered."""
    return [*_built_in_models, *_added_models]


def default_models(case: Case) -> list[str]:
    """Every model, but for one that would only repeat a quicker one on this case."""
    repeats = {name: find_model(name).repeats for name in model_names()}
    return [
        name for name, same in repeats.items() if name == case.model or not (same and same(case))
    ]


def find_model(name: str) -> Model:
    if (key := spelling(name)) not in model_names():
        raise InputError(f"{excerpt(name)} is unknown; {suggestion(name, model_names())}", "model")
    return _added_models.get(key) or _built_in_model(key)


def methods(model: str = "free-strain") -> list[Method]:
    """A model's methods, in order of preference."""
    name = find_model(model).name
    return [method for method in _methods.values() if method.model == name]


def register_model(model: Model) -> None:
    """Add a model; then give it methods with `register_method`."""
    if model.name in model_names() or model.name != spelling(model.name):
        raise InputError(f"'{model.name}' is taken, or not in lower case with hyphens", "model")
    _added_models[model.name] = model


def register_method(
    model: str,
    name: str,
    solver: Solver,
    *,
    tolerance: float = 1e-3,
    exact: bool = False,
    requires: tuple[Requirement, ...] = (),
    description: str = "",
) -> None:
    """Add a method. It joins `solve` and `check`.

    Args:
        model: the name of the model that it solves.
        name: its own name.
        solver: `solver(case, tolerance)` returns a Result.
        tolerance: its default, as a fraction of the peak load or of the largest settlement.
        exact: whether plots draw it as a line, and not as markers.
        requires: functions of a case that raise Unsupported if the method cannot take it.
        description: its scheme in a few words, for reports.
    """
    model, name = find_model(model).name, spelling(name)
    if (model, name) in _methods:
        raise InputError(f"{model} already has a method '{name}'", "method")
    _methods[model, name] = Method(model, name, solver, tolerance, exact, requires, description)


def unregister_method(model: str, name: str) -> None:
    """Remove the method of this `name` from a `model`."""
    method = find_method(model, name)
    del _methods[method.model, method.name]


def find_method(model: str, name: str) -> Method:
    known = {method.name: method for method in methods(model)}
    if spelling(name) not in known:
        cause = f"{model} has no method {excerpt(name)}; its methods are {', '.join(known)}"
        raise InputError(cause, "method")
    return known[spelling(name)]


def objection(solver: Model | Method, case: Case) -> Unsupported | None:
    """Why a model or a method cannot take the case, if it cannot."""
    try:
        case = (solver if isinstance(solver, Model) else find_model(solver.model)).completed(case)
        for requirement in solver.requires:
            requirement(case)
        if isinstance(solver, Model):
            solver.require_decisive(case)
    except Unsupported as reason:
        return reason
    return None


def able_models(case: Case) -> list[str]:
    """The models that take the case, its column or drain included."""
    models = (m for m in map(find_model, model_names()) if not (case.core and m.column == "none"))
    return [model.name for model in models if not objection(model, case)]


def applicable(case: Case, model: Model) -> list[Method]:
    """The methods that can solve the case. Raises Unsupported if the model cannot take it."""
    if reason := objection(model, case):
        cause = f"the {model.name} model cannot take this case: {reason.cause}"
        if others := able_models(case):
            cause += f". Models that can: {', '.join(others)}"
        raise Unsupported(cause, reason.key, case.source)
    able = [method for method in methods(model.name) if not objection(method, case)]
    if not able:
        raise Unsupported(f"no method of {model.name} can solve this case", "model", case.source)
    return able


def choose_method(case: Case, model: Model, name: str | None) -> Method:
    able = applicable(case, model)
    method = find_method(model.name, name) if name is not None else able[0]
    if reason := objection(method, case):
        others = " or ".join(other.name for other in able)
        cause = f"{method.name} cannot solve this case: {reason.cause}; use {others}"
        raise Unsupported(cause, reason.key, case.source)
    return method
