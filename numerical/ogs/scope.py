"""What OpenGeoSys needs and cannot do. The table of methods imports this, so it stays light."""

import math
import os
from importlib.util import find_spec

import numpy as np

from cellmodel.errors import InputError, Unsupported, excerpt
from cellmodel.inputs.case import Case

TIME_LIMIT, _SECONDS = "STONECOL_OGS_SECONDS", 600.0
_MOST_LAYERS, _MOST_KNOTS = 20, 50


def installed(case: Case) -> None:
    found = find_spec("ogs")
    if not (found and found.origin and found.submodule_search_locations):  # not a user's ogs.py
        cause = 'OpenGeoSys is not installed (pip install ".[ogs]" brings it)'
        raise Unsupported(cause, "method")


def within_reach(case: Case) -> None:
    """For both models."""
    if case.history.amplitude:
        raise Unsupported("its steps do not follow a cyclic load", "load.cycle")
    if case.column and case.biot.interface == "slip":
        raise Unsupported("OpenGeoSys has no wall that slips and passes water", "biot.interface")
    if len(case.soil) > _MOST_LAYERS:
        raise Unsupported(f"it takes at most {_MOST_LAYERS} layers", "soil")
    if len(case.knots) > _MOST_KNOTS:
        raise Unsupported(f"it takes at most {_MOST_KNOTS} changes of load", case.load.key)


def known_materials(case: Case) -> None:
    """For `biot-plastic` and the section."""
    for i, soil in enumerate(case.soil, 1):
        if soil.Calpha or soil.creep_ratio:
            key = f"soil[{i}].{soil.spelt('Calpha')}"
            raise Unsupported("OpenGeoSys has no Cam-clay that creeps", key)
    if case.column and case.column.encasement:
        raise Unsupported("OpenGeoSys has no membrane that can go slack", "column.encasement")
    if case.water.top.positive().peak:
        raise Unsupported("it takes no water table that rises", "ground.water_table")
    rises = np.sign(np.diff([height for _, height in case.thickness.pairs]))
    if (case.load.fill or case.biot.top == "fill") and (np.diff(rises[rises != 0]) > 0).any():
        raise Unsupported("it cannot place fill once some has been removed", case.load.key)
    if any(part and part.law for part in (case.column, *case.soil)):
        raise Unsupported("OpenGeoSys cannot run a law of your own", "law")


def plain_cell(case: Case) -> None:
    """For `biot-plastic`."""
    if case.column and case.biot.top == "fill" and case.biot.slides:
        raise Unsupported("it finds no equilibrium where fill slides past a column", "biot.top")
    if case.drain or case.load.vacuum:
        raise Unsupported("it takes no drain or vacuum", "load")


def time_limit() -> float:
    """In seconds, for all the runs of one solution."""
    given = os.environ.get(TIME_LIMIT, "").strip()
    try:
        seconds = float(given or _SECONDS)
    except ValueError:
        seconds = math.nan
    if not seconds > 0:
        raise InputError(f"must be a number of seconds above 0, not {excerpt(given)}", TIME_LIMIT)
    return seconds
