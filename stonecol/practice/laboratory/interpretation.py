"""The constructions on one specimen's readings: compression, creep, preconsolidation and rate."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.notes import Note
from stonecol.practice.laboratory.constructions import compression, consolidation
from stonecol.practice.laboratory.constructions.compression import (
    Casagrande,
    Envelope,
    Virgin,
    Work,
)
from stonecol.practice.laboratory.constructions.consolidation import Curve, LogTime, RootTime
from stonecol.practice.laboratory.constructions.lines import NotDerived, fitted
from stonecol.practice.laboratory.specimen import Specimen, Step

T = TypeVar("T")
_YIELDED = 2.0  # Cc/Cr below which the steepest slope is still recompression


@dataclass(frozen=True, eq=False)
class Increment:
    """One step and its constructions. cv is on the mean height in the step, as is usual."""

    number: int  # from 1
    step: Step
    kind: str  # loading, unloading, reloading or held
    start: float  # strain
    strain: float  # at the test's usual duration of a step
    curve: Curve | None = None
    root: RootTime | None = None
    log: LogTime | None = None
    cv_root: float | None = None  # the laboratory's own, where there are no timed readings
    cv_log: float | None = None
    gaps: dict[str, str] = field(default_factory=dict)  # construction -> why it was not made

    @property
    def height_ratio(self) -> float:
        """The mean height in the step over the initial height."""
        return 1 - (self.start + self.strain) / 2

    @property
    def creep_ratio(self) -> float | None:
        """Strain per log10 cycle of the time since primary consolidation ended."""
        return self.log.creep if self.log and self.kind != "unloading" else None


@dataclass(frozen=True, eq=False)
class Simulation:
    """The test run by `elastoplastic` with its keys, from the end of its first step."""

    case: Case
    steps: NDArray[np.intp]  # the number of each reading's step
    times: Array  # since that step began
    measured: Array  # strain
    simulated: Array
    span: float  # the range of the measured strain

    @property
    def ends(self) -> NDArray[np.intp]:
        return np.flatnonzero(np.diff(self.steps, append=0))

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean((self.simulated - self.measured) ** 2)))

    @property
    def worst(self) -> float:
        return float(abs(self.simulated - self.measured).max())

    @property
    def misfit(self) -> float:
        """`rms` as a share of the range of strain."""
        return self.rms / self.span


@dataclass(frozen=True, eq=False)
class Interpretation:
    """One specimen. A value that the test does not give is None, and `gaps` says why.

    compression_ratio, recompression_ratio, creep_ratio: strain per log10 cycle.
    preconsolidation: in kPa, after a day under load.
    cv: in m2/s, on the virgin line, at the specimen's height in each step.
    constructed: those of the last three that were then fitted to the test, as they were before.
    keys: the layer's keys, as a case takes them.
    """

    specimen: Specimen
    increments: tuple[Increment, ...]
    envelope: Envelope
    virgin: Virgin | None = None
    casagrande: Casagrande | None = None
    work: Work | None = None
    compression_ratio: float | None = None
    recompression_ratio: float | None = None
    creep_ratio: float | None = None
    preconsolidation: float | None = None
    cv: float | None = None
    constructed: dict[str, float | None] = field(default_factory=dict)
    basis: dict[str, str] = field(default_factory=dict)  # value -> how it was found
    gaps: dict[str, str] = field(default_factory=dict)
    keys: dict[str, Any] = field(default_factory=dict)
    simulation: Simulation | None = None
    notes: tuple[Note, ...] = ()

    @property
    def on_line(self) -> list[Increment]:
        """The steps that end on the virgin line, after its first point."""
        steps = self.envelope.steps[self.virgin.points][1:] if self.virgin else ()
        return [self.increments[i] for i in steps]

    @property
    def wholly_virgin(self) -> list[Increment]:
        """A step that starts below the greatest stress so far is partly reloading, so faster."""
        stress = [each.step.stress for each in self.increments]
        return [
            i for i in self.on_line if stress[i.number - 2] >= 0.98 * max(stress[: i.number - 1])
        ]


def interpret(specimen: Specimen, virgin_from: float | None = None) -> Interpretation:
    increments = tuple(increments_of(specimen))
    stress = np.array([each.step.stress for each in increments])
    strain = _within_rounding(stress, np.array([each.strain for each in increments]), specimen)
    envelope = compression.envelope_of(stress, strain)
    gaps: dict[str, str] = {}
    swelling = _tried(gaps, "recompression", compression.swelling_ratio, stress, strain)
    virgin = _tried(gaps, "compression", compression.virgin_line, envelope, virgin_from)
    if virgin and swelling and virgin.line.slope < _YIELDED * swelling:
        virgin = None
        gaps["compression"] = (
            "loading is nowhere twice as steep as unloading, so the test shows no virgin line"
        )
    found = Interpretation(
        specimen, increments, envelope, virgin, recompression_ratio=swelling, gaps=gaps
    )
    if not virgin:
        gaps |= dict.fromkeys(("creep", "preconsolidation", "cv"), "there is no virgin line")
        loading = [each for each in increments if each.kind == "loading"]
        if len(loading) < 3:  # a step or two, read for their rate
            del gaps["cv"]
            found = replace(found, cv=_tried(gaps, "cv", _cv, loading[-1:], found.basis))
        return found
    work = _tried(gaps, "work", compression.work_method, envelope, virgin)
    bend = _tried(gaps, "casagrande", compression.casagrande, envelope, virgin)
    if made := work or bend:
        found.basis["preconsolidation"] = "the work method" if work else "Casagrande's method"
    else:
        gaps["preconsolidation"] = gaps["work"]
    return replace(
        found,
        compression_ratio=virgin.line.slope,
        casagrande=bend,
        work=work,
        preconsolidation=made.stress if made else None,
        creep_ratio=_tried(gaps, "creep", _creep, found.on_line, virgin.line.slope, found.basis),
        cv=_tried(gaps, "cv", _cv, found.wholly_virgin, found.basis),
    )


def _usual_duration(specimen: Specimen) -> float | None:
    durations = sorted(step.duration for step in specimen.steps if step.duration)
    return durations[len(durations) // 2] if durations else None


def _within_rounding(stress: Array, strain: Array, specimen: Specimen) -> Array:
    """A last reading with few digits bends no line that passes within its rounding."""
    rounding, last = specimen.steps[-1].rounding, stress[-3:]
    if rounding and len(last) == 3 and last.all() and np.diff(last).prod() > 0:
        x = np.log10(last)
        on_line = fitted(x[:2], strain[-3:-1])(x[2])
        if abs(on_line - strain[-1]) <= 1.4 * rounding:
            return np.r_[strain[:-1], on_line]
    return strain


def _tried(gaps: dict[str, str], name: str, make: Callable[..., T], *given: Any) -> T | None:
    try:
        return make(*given)
    except NotDerived as reason:
        gaps[name] = str(reason)
        return None


def increments_of(specimen: Specimen) -> Iterator[Increment]:
    usual = _usual_duration(specimen)
    before, greatest, start = 0.0, 0.0, 0.0
    for count, step in enumerate(specimen.steps, 1):
        kind = "reloading" if step.stress <= 1.02 * greatest else "loading"
        if step.stress <= 1.02 * before:
            kind = "unloading" if step.stress < 0.98 * before else "held"
        found = Increment(count, step, kind, start, step.strain_at(usual))
        stated = step.stated_cv
        found = replace(found, cv_root=stated.get("root time"), cv_log=stated.get("log time"))
        if len(step.times) > 1 and kind != "held":
            found = _timed(found, specimen.drainage_path)
        yield found
        before, greatest, start = step.stress, max(greatest, step.stress), step.final


def _timed(found: Increment, path: float | None) -> Increment:
    moved = (found.step.strains - found.start) * (-1 if found.kind == "unloading" else 1)
    curve = _tried(found.gaps, "root and log time", consolidation.curve_of, found.step.times, moved)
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
    return f"steps {numbers}" if len(increments) > 1 else f"step {numbers}"


def _why_not(increments: Sequence[Increment]) -> str:
    reasons = [i.gaps.get("log time") or i.gaps.get("root and log time") for i in increments]
    if not any(reasons):
        return f"the file has no timed readings of {steps_text(increments)}"
    return f"in {steps_text(increments)}, " + "; ".join(dict.fromkeys(filter(None, reasons)))


def _creep(increments: Sequence[Increment], steepest: float, basis: dict[str, str]) -> float:
    if not (used := [each for each in increments if each.log]):
        raise NotDerived(_why_not(increments))
    basis["creep"] = f"secondary compression, {steps_text(used)}"
    ratio = float(np.median([each.creep_ratio or 0.0 for each in used]))
    # Less than a thousandth of the step in a log cycle is no creep that a test can measure.
    if ratio > 0.5 * steepest:
        raise NotDerived("the secondary line is over half as steep as the virgin line")
    return ratio if ratio > 1e-3 * min(each.strain - each.start for each in used) else 0.0


def _cv(increments: Sequence[Increment], basis: dict[str, str]) -> float:
    if not increments:
        raise NotDerived("no step lies wholly on the virgin line")
    for method, values in (
        ("log time", [each.cv_log for each in increments]),
        ("root time", [each.cv_root for each in increments]),
        ("cv", [each.step.stated_cv.get("cv") for each in increments]),
    ):
        if used := {each: cv for each, cv in zip(increments, values, strict=True) if cv}:
            whose = "" if next(iter(used)).curve else "the laboratory's "
            basis["cv"] = f"{whose}{method}, {steps_text([*used])}"
            return float(np.median([*used.values()]))
    if any(each.root or each.log for each in increments):
        raise NotDerived("the specimen's height is not known")
    raise NotDerived(_why_not(increments))
