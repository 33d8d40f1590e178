"""A layer's keys from an interpreted test, and their text for a case file."""

from collections.abc import Iterator
from typing import Any

from cellmodel.inputs.tomltext import toml_text
from cellmodel.inputs.units import YEAR
from cellmodel.wording import number
from stonecol.practice.laboratory.findings import Interpretation

# What each measures: its key as void ratio, and as strain.
INDICES = {
    "compression": ("Cc", "compression_ratio"),
    "recompression": ("Cr", "recompression_ratio"),
    "creep": ("Calpha", "creep_ratio"),
}


def _entries(found: Interpretation) -> Iterator[tuple[str, Any, str]]:
    """Each key, its value or None, and how it was found or why it was not."""
    specimen, e0 = found.specimen, found.specimen.e0
    said = found.basis | found.gaps
    if specimen.unit_weight:
        yield "unit_weight", f"{number(specimen.unit_weight)} kN/m3", "the specimen's bulk density"
    if e0:
        yield "e0", float(f"{e0:.4g}"), "the specimen's"
    for name, (index, key) in INDICES.items():
        ratio = getattr(found, key)
        value = None if ratio is None else float(f"{ratio * (1 + (e0 or 0)):.3g}")
        yield index if e0 else key, value, said[name]
    if not found.preconsolidation:
        yield "POP", None, said["preconsolidation"]
    else:
        past = f"{number(found.preconsolidation, 3)} kPa by {said['preconsolidation']}"
        if (present := specimen.in_situ_stress) is None:
            yield "POP", None, f"it is {past}, less the effective stress in place"
        else:
            margin = f"{number(max(found.preconsolidation - present, 0.0), 3)} kPa"
            yield "POP", margin, f"{past}, less {number(present)} kPa in place"
    yield "cv", found.cv and f"{number(found.cv * YEAR, 3)} m2/yr", said["cv"]


def layer_keys(found: Interpretation) -> dict[str, Any]:
    """Empty with no virgin line: the other keys mean nothing without it."""
    if not found.virgin:
        return {}
    return {key: value for key, value, _ in _entries(found) if value is not None}


def layer_text(found: Interpretation) -> str:
    """TOML to paste under a `[[soil]]` heading. A key that the test does not give is a comment."""
    name = "".join(c if c.isprintable() else " " for c in found.specimen.name)
    if not found.keys:
        return f"# {name}: no keys, since {found.gaps['compression']}.\n"
    wanted = ["thickness", *(key for key in ("unit_weight", "cv") if key not in found.keys)]
    lines = [f"# {name}: paste under [[soil]], and add {', '.join(wanted)}."]
    for key, value, remark in _entries(found):
        if value is None:
            lines.append(f"# {key} is not derived: {remark}")
        else:
            lines.append(f"{toml_text({key: value}).rstrip():<29} # {remark}")
    return "\n".join(lines) + "\n"
