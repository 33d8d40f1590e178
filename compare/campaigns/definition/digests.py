"""Digests of a campaign's inputs. Folders store them, so no release may compute them otherwise."""

import hashlib
import json
from typing import Any

from cellmodel.inputs.case import Case

# The order in which stored digests have the keys of a table. Any other key follows, by its name,
# so this list is never edited.
_ORDER = """
    thickness name radius diameter length spacing pattern geometry base E nu M mv kh ch kv cv
    friction_angle clogging title model unit_weight_water cell column cam_clay K0
    effective_unit_weight strength_ratio smear soil load biot stress_transfer output site
    provenance core_ratio permeability_ratio lambda e0 kappa amplitude period height unit_weight Kp
    edge_pressure pressure history cycle base_ratio stress_ratio arching shape column_shape z r
    region installed rezeroed baseline times points lateral interface top delta soil_stress basis
    note range start water_table immediate_settlement instruments
"""
_PLACES = {key: place for place, key in enumerate(_ORDER.split())}
# Bundled inputs are part of a build, so a folder that began with these still resumes.
RELEASED_CASES = {
    "ballina": "0ce13f5b5417dde0", "cement-column": "30803c72b56487c9",
    "coupled": "2f4d261741e8371a", "coupled-embankment": "2114953a5f804c06",
    "cyclic-load": "8214b702f97b0877", "design-example": "94516341ab85891d",
    "drains-surcharge": "a7f5ca186ae8f216", "embankment": "9a456effd2500bcc",
    "encased-column": "c00539988e0c3cae", "floating-column": "0c3880c7eb945f73",
    "instant-load": "b171088db537e060", "peat-embankment": "1e2fbbc097e5b089",
    "plane-strain": "c308be4992ec1000", "port-hedland": "3fc65743d158503a",
    "port-hedland-strata": "73fdf1d4e3a843b1", "ramp-load": "b4fcfba3d0370c5a",
    "step-load": "8193d9c45743f98c", "three-layers": "0bddfb0971fb1153",
    "wangnoi": "b67dd0ee0670a4e4",
}  # fmt: skip
RELEASED_CAMPAIGNS = {
    "validity": {"campaign file": "f196c5feefe4a7d4"},
    "verification": {"campaign file": "b5a773702baa26a5"},
}


def digest(tables: Any) -> str:
    return hashlib.sha256(json.dumps(tables, default=str).encode()).hexdigest()


def case_digest(case: Case) -> str:
    """Of the keys that were given: neither defaults nor the order of a class's fields enter it."""
    return digest(_ordered(case.to_dict()))


def _ordered(node: Any, as_written: bool = False) -> Any:
    if isinstance(node, list):
        return [_ordered(item) for item in node]
    if not isinstance(node, dict):
        return node
    keys = node if as_written else sorted(node, key=lambda k: (_PLACES.get(k, len(_PLACES)), k))
    return {key: _ordered(node[key], key == "provenance") for key in keys}
