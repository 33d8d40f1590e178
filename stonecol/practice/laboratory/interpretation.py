"""From a specimen's readings to its compression, creep, preconsolidation and rate."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from cellmodel.inputs.units import DAY
from cellmodel.wording import number
from stonecol.practice.laboratory.constructions import compression, consolidation
from stonecol.practice.laboratory.constructions.lines import NotDerived
from stonecol.practice.laboratory.findings import Increment, Interpretation
from stonecol.practice.laboratory.specimen import Specimen

T = TypeVar("T")
_YIELDED = 2.0  # Cc/Cr below which the steepest slope is still recompression


def interpret(specimen: Specimen, virgin_from: float | None = None) -> Interpretation:
    durations = sorted(step.duration for step in specimen.steps if step.duration)
    usual = durations[len(durations) // 2] if durations else None
    increments = tuple(_increments(specimen, usual))
    stress = np.array([each.step.stress for each in increments])
    strain = np.array([each.strain for each in increments])
    envelope = compression.envelope_of(stress, strain)
    gaps: dict[str, str] = {}
    swelling = _tried(gaps, "recompression", compression.swelling_ratio, stress, strain)
    virgin = _tried(gaps, "compression", compression.virgin_line, envelope, virgin_from)
    if virgin and swelling and virgin.line.slope < _YIELDED * swelling:
        virgin = None
        gaps["compression"] = (
            "loading is nowhere twice as steep as unloading, so the test shows no virgin line"
        )
    found = Interpretation(specimen, increments, envelope, virgin, gaps=gaps)
    if swelling:
        ends = compression.unloadings(stress)
        spans = [f"{number(stress[a])} to {number(stress[b])}" for a, b in ends]
        found.basis["recompression"] = f"unloading from {' and '.join(spans)} kPa"
        found = replace(found, recompression_ratio=swelling)
    if not virgin:
        gaps |= dict.fromkeys(("creep", "preconsolidation", "cv"), "there is no virgin line")
        return found
    low, high = (number(envelope.stress[i]) for i in (virgin.first, virgin.last))
    found.basis["compression"] = f"the virgin line, {low} to {high} kPa"
    on_line = [increments[int(i)] for i in envelope.steps[virgin.points][1:]]
    # A step that starts below the greatest stress so far is partly reloading, and so faster.
    wholly = [i for i in on_line if stress[i.number - 2] >= 0.98 * stress[: i.number - 1].max()]
    found = replace(
        found,
        compression_ratio=virgin.line.slope,
        casagrande=_tried(gaps, "casagrande", compression.casagrande, envelope, virgin),
        work=_tried(gaps, "work", compression.work_method, envelope, virgin),
        creep_ratio=_tried(gaps, "creep", _creep, on_line, found.basis),
        cv=_tried(gaps, "cv", _cv, wholly, found.basis),
    )
    stress_p = _tried(gaps, "preconsolidation", _preconsolidation, found, usual)
    return replace(found, preconsolidation=stress_p)


def _tried(gaps: dict[str, str], name: str, make: Callable[..., T], *given: Any) -> T | None:
    try:
        return make(*given)
    except NotDerived as reason:
        gaps[name] = str(reason)
        return None


def _increments(specimen: Specimen, usual: float | None) -> Iterator[Increment]:
    before, greatest, start = 0.0, 0.0, 0.0
    for count, step in enumerate(specimen.steps, 1):
        kind = "loading" if step.stress > 1.02 * greatest else "reloading"
        if step.stress <= 1.02 * before:
            kind = "unloading" if step.stress < 0.98 * before else "held"
        found = Increment(count, step, kind, start, step.strain_at(usual))
        found = replace(found, cv_root=step.stated_root, cv_log=step.stated_log)
        if len(step.times) > 1 and kind != "held":
            found = _timed(found, specimen.drainage_path)
        yield found
        before, greatest, start = step.stress, max(greatest, step.stress), step.final


def _timed(found: Increment, path: float | None) -> Increment:
    moved = (found.step.strains - found.start) * (-1 if found.kind == "unloading" else 1)
    curve = _tried(found.gaps, "both", consolidation.curve_of, found.step.times, moved)
    if not curve:
        return found
    log = _tried(found.gaps, "log time", consolidation.log_time, curve)
    root = _tried(found.gaps, "root time", consolidation.root_time, curve, log)
    # U is 99 % at twice t90. Before that, only a secondary line can show that it has ended.
    uncrossed = found.gaps.get("root time") == consolidation.UNENDED
    if not log and (uncrossed or (root and curve.times[-1] < 2 * root.t90)):
        found.gaps["log time"] = consolidation.UNENDED
    area = path and (path * found.height_ratio) ** 2
    cv_root, cv_log = (made.rate * area if made and area else None for made in (root, log))
    return replace(found, curve=curve, root=root, log=log, cv_root=cv_root, cv_log=cv_log)


def steps_text(increments: Sequence[Increment]) -> str:
    numbers = ", ".join(str(each.number) for each in increments)
    return f"step{'s' * (len(increments) > 1)} {numbers}"


def _why_not(increments: Sequence[Increment]) -> str:
    reasons = [i.gaps.get("log time") or i.gaps.get("both") for i in increments]
    if not any(reasons):
        return "the file has no timed readings on the virgin line"
    return "on the virgin line, " + "; ".join(dict.fromkeys(filter(None, reasons)))


def _creep(increments: Sequence[Increment], basis: dict[str, str]) -> float:
    if not (used := [each for each in increments if each.log]):
        raise NotDerived(_why_not(increments))
    basis["creep"] = f"secondary compression, the median of {steps_text(used)}"
    ratio = float(np.median([each.creep_ratio or 0.0 for each in used]))
    # Less than a thousandth of the step in a log cycle is no creep that a test can measure.
    return ratio if ratio > 1e-3 * min(each.strain - each.start for each in used) else 0.0


def _cv(increments: Sequence[Increment], basis: dict[str, str]) -> float:
    """The model's drainage path does not shorten, so each cv is referred to the initial height."""
    if not increments:
        raise NotDerived("no step lies wholly on the virgin line")
    for method, name in (("log time", "cv_log"), ("root time", "cv_root")):
        if used := [each for each in increments if getattr(each, name)]:
            whose = "" if used[0].curve else "the laboratory's "
            basis["cv"] = f"{whose}{method}, the median of {steps_text(used)}, at initial height"
            return float(np.median([getattr(i, name) / i.height_ratio**2 for i in used]))
    if any(each.root or each.log for each in increments):
        raise NotDerived("the specimen's height is not known")
    raise NotDerived(_why_not(increments))


def _preconsolidation(found: Interpretation, usual: float | None) -> float:
    """Isotaches lie a factor t^(Cα/(Cc − Cr)) apart, and a case's σp is that of one day."""
    if not (made := found.work or found.casagrande):
        raise NotDerived(found.gaps["work"])
    found.basis["preconsolidation"] = "the work method" if found.work else "Casagrande's method"
    if not (usual and found.creep_ratio and found.compression_ratio) or 0.8 < usual / DAY < 1.25:
        return made.stress
    found.basis["preconsolidation"] += f", moved from steps of {number(usual / 3600, 3)} h to 24 h"
    plastic = found.compression_ratio - (found.recompression_ratio or 0.0)
    return float(made.stress * (usual / DAY) ** (found.creep_ratio / plastic))
