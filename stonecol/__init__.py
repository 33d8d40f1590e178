"""Consolidation of soft ground with stone columns, by methods that check each other.

>>> import stonecol
>>> result = stonecol.solve(stonecol.load_case("port-hedland"))
>>> result.converged
True
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from stonecol._shadowing import refuse_shadowed_packages

if TYPE_CHECKING:
    from cellmodel.accuracy import distance
    from cellmodel.case import Case
    from cellmodel.casefile import example_names, example_text, load_case
    from cellmodel.errors import (
        InputError,
        SolverError,
        StonecolError,
        ToleranceWarning,
        Unsupported,
    )
    from cellmodel.loading import Arching, Cycle, Load, StressShape
    from cellmodel.model import Method, Model
    from cellmodel.options import Biot, Output, Point, Provenance, StressTransfer
    from cellmodel.profile import CamClay, Cell, Clogging, Column, Material, Smear, Soil
    from cellmodel.result import Result
    from cellmodel.sampling import Field
    from cellmodel.site import Instrument, Site
    from cellmodel.stress import applied_stress
    from compare.campaigns.definition import campaign_names, campaign_text
    from compare.campaigns.runner import Campaign, campaign
    from compare.checking.verdict import Check, check
    from compare.comparing.comparison import Comparison, compare
    from compare.comparing.priebe import priebe_factor
    from compare.designing.design import Design, design
    from compare.exports.export import read_export
    from compare.fieldwork.comparison import FieldComparison, field
    from compare.fitting import Extrapolation, Fit, extrapolate, fit
    from compare.methods import (
        methods,
        model_names,
        register_method,
        register_model,
        unregister_method,
    )
    from compare.monitoring import match_readings, predict
    from compare.readings import ReadingOptions, Readings, read_readings
    from compare.reproduction.running import Reproduction, reproduce
    from compare.reproduction.sets import reproduction_names
    from compare.solving import solve

refuse_shadowed_packages()

__version__ = "0.1.0"

# Each name is imported when first used, so that the command line starts at once.
_PUBLIC = {
    "cellmodel.accuracy": "distance",
    "cellmodel.case": "Case",
    "cellmodel.casefile": "example_names example_text load_case",
    "cellmodel.errors": "InputError SolverError StonecolError ToleranceWarning Unsupported",
    "cellmodel.loading": "Arching Cycle Load StressShape",
    "cellmodel.model": "Method Model",
    "cellmodel.options": "Biot Output Point Provenance StressTransfer",
    "cellmodel.profile": "CamClay Cell Clogging Column Material Smear Soil",
    "cellmodel.result": "Result",
    "cellmodel.sampling": "Field",
    "cellmodel.stress": "applied_stress",
    "compare.checking.verdict": "Check check",
    "compare.comparing.comparison": "Comparison compare",
    "compare.comparing.priebe": "priebe_factor",
    "compare.designing.design": "Design design",
    "compare.exports.export": "read_export",
    "compare.readings": "ReadingOptions Readings read_readings",
    "compare.fieldwork.comparison": "FieldComparison field",
    "compare.reproduction.running": "Reproduction reproduce",
    "compare.reproduction.sets": "reproduction_names",
    "cellmodel.site": "Instrument Site",
    "compare.fitting": "Extrapolation Fit extrapolate fit",
    "compare.monitoring": "match_readings predict",
    "compare.campaigns.definition": "campaign_names campaign_text",
    "compare.campaigns.runner": "Campaign campaign",
    "compare.methods": "methods model_names register_method register_model unregister_method",
    "compare.solving": "solve",
}
_HOME = {name: module for module, names in _PUBLIC.items() for name in names.split()}
__all__ = sorted(_HOME)


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module 'stonecol' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(_HOME[name]), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
