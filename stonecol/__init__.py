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
    from cellmodel.errors import (
        Collapse,
        InputError,
        SolverError,
        StonecolError,
        ToleranceWarning,
        Unsupported,
    )
    from cellmodel.inputs.case import Case
    from cellmodel.inputs.casefile import example_names, example_text, load_case
    from cellmodel.inputs.descriptions import Key, case_keys
    from cellmodel.inputs.loading import (
        Arching,
        Cycle,
        Embankment,
        Fill,
        Footing,
        Load,
        StressShape,
        Vacuum,
    )
    from cellmodel.inputs.options import (
        Biot,
        Elastoplastic,
        Output,
        Point,
        Provenance,
        StressTransfer,
        TitleBlock,
    )
    from cellmodel.inputs.profile import (
        CamClay,
        Cell,
        Clogging,
        Column,
        Drain,
        Encasement,
        InSitu,
        Material,
        Smear,
        Soil,
    )
    from cellmodel.inputs.section import Section
    from cellmodel.inputs.site import Instrument, Site
    from cellmodel.models.model import Method, Model
    from cellmodel.physics.hand import bulging_capacity, priebe_factors
    from cellmodel.physics.priebe import priebe_factor
    from cellmodel.physics.stress import applied_stress
    from cellmodel.results.accuracy import distance
    from cellmodel.results.profiles import depth_profiles
    from cellmodel.results.result import Result
    from cellmodel.results.sampling import Field
    from compare.campaigns.definition.loading import campaign_names, campaign_text
    from compare.campaigns.runner import Campaign, campaign
    from compare.field.comparison import FieldComparison, field
    from compare.field.instruments import match_readings, predict
    from compare.methods.exports.export import read_export
    from compare.methods.verdict import Check, check
    from compare.models.comparison import Comparison, compare
    from compare.models.untreated import untreated
    from compare.papers.running import Reproduction, reproduce
    from compare.papers.sets import reproduction_names
    from compare.solving.methods import (
        methods,
        model_names,
        register_method,
        register_model,
        unregister_method,
    )
    from numerical.fem.laws.law import Law, register_law
    from stonecol.practice.calculation.solved import solve, write_report
    from stonecol.practice.design.design import Design, design
    from stonecol.practice.forecast import Fit, Forecast, PlateForecast, extrapolate, fit
    from stonecol.practice.laboratory.oedometer import Oedometer, oedometer
    from stonecol.practice.section.solved import CrossSection, Stability, section, stability
    from stonecol_io.monitoring import ReadingOptions, Readings, read_readings
    from stonecol_io.reports.result.vtu import write_vtu

refuse_shadowed_packages()

__version__ = "0.1.0"

# Each name is imported when first used, so that the command line starts at once.
_PUBLIC = {
    "cellmodel.results.accuracy": "distance",
    "cellmodel.inputs.descriptions": "Key case_keys",
    "cellmodel.inputs.case": "Case",
    "cellmodel.inputs.casefile": "example_names example_text load_case",
    "cellmodel.errors": "Collapse InputError SolverError StonecolError ToleranceWarning "
    "Unsupported",
    "cellmodel.inputs.loading": "Arching Cycle Embankment Fill Footing Load StressShape Vacuum",
    "cellmodel.models.model": "Method Model",
    "cellmodel.inputs.options": "Biot Elastoplastic Output Point Provenance StressTransfer "
    "TitleBlock",
    "cellmodel.inputs.profile": "CamClay Cell Clogging Column Drain Encasement InSitu Material "
    "Smear Soil",
    "cellmodel.results.result": "Result",
    "cellmodel.results.sampling": "Field",
    "cellmodel.physics.stress": "applied_stress",
    "compare.methods.verdict": "Check check",
    "stonecol.practice.laboratory.oedometer": "Oedometer oedometer",
    "compare.models.comparison": "Comparison compare",
    "compare.models.untreated": "untreated",
    "cellmodel.physics.priebe": "priebe_factor",
    "cellmodel.physics.hand": "bulging_capacity priebe_factors",
    "stonecol.practice.design.design": "Design design",
    "compare.methods.exports.export": "read_export",
    "stonecol_io.monitoring": "ReadingOptions Readings read_readings",
    "compare.field.comparison": "FieldComparison field",
    "compare.papers.running": "Reproduction reproduce",
    "compare.papers.sets": "reproduction_names",
    "cellmodel.inputs.site": "Instrument Site",
    "stonecol.practice.forecast": "Fit Forecast PlateForecast extrapolate fit",
    "compare.field.instruments": "match_readings predict",
    "compare.campaigns.definition.loading": "campaign_names campaign_text",
    "compare.campaigns.runner": "Campaign campaign",
    "compare.solving.methods": "methods model_names register_method register_model "
    "unregister_method",
    "numerical.fem.laws.law": "Law register_law",
    "cellmodel.inputs.section": "Section",
    "cellmodel.results.profiles": "depth_profiles",
    "stonecol.practice.calculation.solved": "solve write_report",
    "stonecol.practice.section.solved": "CrossSection Stability section stability",
    "stonecol_io.reports.result.vtu": "write_vtu",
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
