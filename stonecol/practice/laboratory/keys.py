"""A layer's keys from an interpreted test, and their text for a case file."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cellmodel.inputs.profile import INDICES
from cellmodel.inputs.tomltext import toml_text
from cellmodel.wording import amount, shown_in, unit
from stonecol.practice.laboratory.constructions.compression import unloadings
from stonecol.practice.laboratory.interpretation import Interpretation
from stonecol.practice.laboratory.specimen import Specimen

_WATER, _LIGHTEST = 9.81, 10.0  # kN/m3; a case may take either for water
_PEAT_SOLIDS = 1.4  # the specific gravity of wholly organic soil


def _written(value: float, measure: str, digits: int = 3) -> str:
    return amount(value, measure, digits).replace("²", "2").replace("³", "3")


def _unit_weight(specimen: Specimen) -> tuple[float | None, str]:
    """Peat with gas in it is lighter than water, but a case takes the ground as saturated."""
    if not (weight := specimen.unit_weight) or weight >= _LIGHTEST:
        return weight, "the specimen's bulk density"
    e0 = specimen.e0 or 0.0
    dry = specimen.dry_weight or _PEAT_SOLIDS * _WATER / (1 + e0)
    solids = "its dry density" if specimen.dry_weight else "solids assumed of 1.4 Mg/m3"
    remark = f"saturated, with {solids}; it weighed {_written(weight, 'unit weight')}"
    return max(dry + _WATER * e0 / (1 + e0), 1.001 * _LIGHTEST), remark


def _entries(found: Interpretation) -> Iterator[tuple[str, Any, str]]:
    """Each key, its value or None, and how it was found or why it was not."""
    specimen, e0, pressure = found.specimen, found.specimen.e0, unit("pressure")
    said = found.basis | found.gaps

    def stresses(*pairs: tuple[float, float]) -> str:
        spans = (f"{pressure.number(a)} to {pressure.number(b)}" for a, b in pairs)
        return f"{' and '.join(spans)} {pressure.label}"

    if found.virgin:
        weight, remark = _unit_weight(specimen)
        if weight:
            yield "unit_weight", _written(weight, "unit weight", 4), remark
        if e0:
            yield "e0", float(f"{e0:.4g}"), "the specimen's"
        line = found.envelope.stress[found.virgin.points]
        said["compression"] = f"the virgin line, {stresses((line[0], line[-1]))}"
        loads = np.array([step.stress for step in specimen.steps])
        if found.recompression_ratio:
            said["recompression"] = f"unloading from {stresses(*loads[unloadings(loads),])}"
        if "creep_ratio" in found.constructed:
            said["creep"] = f"fitted to {said['creep']}"
        for index, key in INDICES:
            ratio = getattr(found, key)
            value = None if ratio is None else float(f"{ratio * (1 + (e0 or 0)):.3g}")
            yield index if e0 else key, value, said[key.removesuffix("_ratio")]
        yield "POP", *_margin(found)
    remark = f"fitted to {said['cv']}" if "cv" in found.constructed else said["cv"]
    yield "cv", found.cv and _written(found.cv, "coefficient of consolidation"), remark


def _margin(found: Interpretation) -> tuple[str | None, str]:
    if not (past := found.preconsolidation):
        return None, found.gaps["preconsolidation"]
    how = "as fitted"
    if "preconsolidation" not in found.constructed:
        how = f"by {found.basis['preconsolidation']}"
    said = f"{amount(past, 'pressure')} {how}"
    if (present := found.specimen.in_situ_stress) is None:
        return None, f"it is {said}, less the effective stress in place"
    margin = amount(max(past - present, 0.0), "pressure")
    return margin, f"{said}, less {amount(present, 'pressure', 4)} in place"


def layer_keys(found: Interpretation) -> dict[str, Any]:
    with shown_in(us_units=False):
        return {key: value for key, value, _ in _entries(found) if value is not None}


def layer_text(found: Interpretation) -> str:
    """TOML to paste under a `[[soil]]` heading. A key that the test does not give is a comment."""
    name = "".join(c if c.isprintable() else " " for c in found.specimen.name)
    if not found.keys:
        return f"# {name}: no keys, since {found.gaps['compression']}.\n"
    wanted = ["thickness", *(key for key in ("unit_weight", "cv") if key not in found.keys)]
    wanted += [] if found.virgin else ["a stiffness"]
    lines = [f"# {name}: paste under [[soil]], and add {', '.join(wanted)}."]
    for key, value, remark in _entries(found):
        if value is None:
            lines.append(f"# {key} is not derived: {remark}")
        else:
            lines.append(f"{toml_text({key: value}).rstrip():<29} # {remark}")
    return "\n".join(lines) + "\n"
