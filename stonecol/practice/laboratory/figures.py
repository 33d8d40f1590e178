"""Each construction, drawn on the readings that it was made from."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from cellmodel.wording import amount, number
from stonecol.practice.laboratory.constructions.compression import unloadings
from stonecol.practice.laboratory.constructions.consolidation import Curve
from stonecol.practice.laboratory.interpretation import Increment, Interpretation
from stonecol_io.reports.figures import Curves, Figure, Series, Style

_STRESS, _STRAIN, _MOVED = "Vertical stress (kPa)", "Strain (%)", "Strain in the step (%)"
_GREY = 8


def _straight(label: str, line: Callable[[Any], Any], ends: Any, colour: int) -> Series:
    """A line in log10 of stress, between two values of that."""
    x = np.asarray(ends, dtype=float)
    return Series(label, 10**x, 100 * line(x), "dashed", colour)


def _point(label: str, x: float, y: float, colour: int = 1) -> Series:
    return Series(label, [x], [y], "markers", colour, marker=3)


def _padded(values: Any) -> tuple[float, float]:
    return np.min(values) - 0.07 * np.ptp(values), np.max(values) + 0.07 * np.ptp(values)


def _measured(found: Interpretation) -> tuple[Any, Any]:
    stress, strain = np.transpose([(each.step.stress, each.strain) for each in found.increments])
    return stress, 100 * strain


def _slopes(found: Interpretation) -> Curves:
    stress, strain = _measured(found)
    series = [Series("Ends of steps", stress, strain, "line-markers", -1)]
    if virgin := found.virgin:
        x = found.envelope.x
        label = f"Virgin line, {number(virgin.line.slope, 3)}"
        series.append(_straight(label, virgin.line, [x[0], x[virgin.last] + 0.1], 0))
    if ratio := found.recompression_ratio:
        for i, (top, foot) in enumerate(unloadings(stress)):
            x = np.array([stress[top], stress[foot] / 1.5])
            y = strain[top] + 100 * ratio * np.log10(x / x[0])
            series.append(Series(f"Swelling, {number(ratio, 3)}", x, y, "dashed", 2, legend=not i))
    title = "Compression and recompression"
    return Curves(_STRESS, _STRAIN, series, title, logx=True, down=True, ylim=_padded(strain))


def _casagrande(found: Interpretation) -> Iterator[Curves]:
    if not (made := found.casagrande) or not (virgin := found.virgin):
        return
    envelope, at = found.envelope, np.log10(made.stress)
    shown = slice(virgin.last + 1)
    reach = [made.bend, min(max(at, made.bend) + 0.6, envelope.x[virgin.last])]
    level = made.tangent(made.bend)
    series = [
        Series("", envelope.stress[shown], 100 * envelope.strain[shown], "markers", -1),
        Series("", 10**made.x, 100 * made.strain, "line", -1),
        _straight("Virgin line", virgin.line, [at - 0.2, envelope.x[virgin.last]], 0),
        _straight("Horizontal, tangent", lambda x: level + 0 * x, reach, _GREY),
        _straight("", made.tangent, reach, _GREY),
        _straight("Bisector", made.bisector, [min(made.bend, at), reach[1]], 2),
        _point(f"σp = {amount(made.stress, 'pressure')}", made.stress, 100 * virgin.line(at)),
    ]
    yield Curves(_STRESS, _STRAIN, series, "Casagrande's method", logx=True, down=True)


def _work(found: Interpretation) -> Iterator[Curves]:
    if not (made := found.work) or not (virgin := found.virgin):
        return
    stress, work = np.r_[0, found.envelope.stress], np.r_[0, found.envelope.work]
    near = stress[min(virgin.first + 2, virgin.last + 1)]
    for end, title in {
        near: "Work method, near yield",
        stress[virgin.last + 1]: "Work method",
    }.items():
        before, after = (
            np.array([0, min(1.8 * made.stress, end)]),
            np.array([0.7 * made.stress, end]),
        )
        series = [
            Series("", stress[stress <= end], work[stress <= end], "markers", -1),
            Series("Before yield", before, made.before(before), "dashed", 2),
            Series("After yield", after, made.after(after), "dashed", 0),
            _point(f"σp = {amount(made.stress, 'pressure')}", made.stress, made.after(made.stress)),
        ]
        yield Curves(_STRESS, "Work per volume (kPa)", series, title)


def compression_figure(found: Interpretation, name: str) -> list[Figure]:
    if len(found.increments) < 2:
        return []
    caption = "Strain at the end of each step. Slopes are strain per log10 cycle of stress."
    if found.casagrande:
        caption += " Casagrande's angle is halved on axes where the virgin line falls at 45°."
    panels = [_slopes(found), *_casagrande(found), *_work(found)]
    return [Figure(f"{name}compression", caption, panels, size=(4.3, 3.2))]


def _title(each: Increment, method: str, cv: float | None) -> str:
    text = f"Step {each.number}, {amount(each.step.stress, 'pressure', 4)}, {method}"
    text = text if each.step.stress >= 0 else method.capitalize()
    if method in each.gaps:
        return f"{text}: not made"
    return f"{text}: cv {amount(cv, 'coefficient of consolidation')}" if cv else text


def _readings(curve: Curve, axis: Callable[[Any], Any], until: float) -> list[Series]:
    """In grey, so that the lines over them show. `axis` places a time in minutes."""

    def drawn(label: str, times: Any, moved: Any, style: Style) -> Series:
        shown = times <= until
        return Series(
            label, axis(times[shown] / 60), 100 * moved[shown], style, _GREY, legend=False
        )

    times, moved = curve.smooth()
    return [
        drawn("Readings", curve.times, curve.moved, "markers"),
        drawn("Curve", times[::9], moved[::9], "line"),
    ]


def _rates(each: Increment) -> Iterator[Curves]:
    assert each.curve
    moved = 100 * each.curve.moved
    axis = "Swelling in the step (%)" if each.kind == "unloading" else _MOVED
    series = _readings(each.curve, np.sqrt, 5 * each.root.t90 if each.root else np.inf)
    if root := each.root:
        x = np.sqrt(root.t90) * np.array([0, 1.1])
        t90 = root.t90 / 60
        series += [
            Series("Straight start", x / 60**0.5, 100 * root.line(x), "dashed", 0),
            Series("1.15 times as flat", x / 60**0.5, 100 * root.flatter(x), "dashed", 2),
            _point(f"t90 = {number(t90, 3)} min", t90**0.5, 100 * root.flatter(root.t90**0.5)),
        ]
    title = _title(each, "root time", each.cv_root)
    yield Curves("√(time in minutes)", axis, series, title, down=True)
    series, marks = _readings(each.curve, np.asarray, np.inf), []
    if log := each.log:
        end, half = np.log10(log.t100), 50 * (log.zero + log.primary)
        steep = np.array([np.log10(log.t50) - 0.2, end + 0.2])
        late = np.array([end - 0.4, np.log10(each.curve.times[-1])])
        series += [
            Series("Steepest tangent", 10**steep / 60, 100 * log.tangent(steep), "dashed", 0),
            Series("Secondary line", 10**late / 60, 100 * log.secondary(late), "dashed", 2),
            _point(f"t50 = {number(log.t50 / 60, 3)} min", log.t50 / 60, half),
        ]
        marks = [(100 * log.zero, "0 %"), (100 * log.primary, "100 %")]
    title = _title(each, "log time", each.cv_log)
    limits = _padded([*moved, *(y for y, _ in marks), -0.03 * moved[-1]])
    yield Curves("Time (min)", axis, series, title, True, down=True, ymarks=marks, ylim=limits)


def step_figures(found: Interpretation, name: str) -> list[Figure]:
    return [
        Figure(
            f"{name}step-{each.number}",
            f"Step {each.number}, {each.kind}: Taylor's construction and Casagrande's.",
            list(_rates(each)),
            size=(4.3, 2.8),
        )
        for each in found.increments
        if each.curve
    ]


def simulation_figure(found: Interpretation, name: str) -> list[Figure]:
    if not (run := found.simulation):
        return []
    stress = _measured(found)[0][run.steps[0] - 2 : run.steps[-1]]
    first = found.specimen.steps[run.steps[0] - 2].final
    ends = [
        Series("Measured", stress, 100 * np.r_[first, run.measured[run.ends]], "markers", -1),
        Series("Simulated", stress, 100 * np.r_[first, run.simulated[run.ends]], "line", 1),
    ]
    panels = [Curves(_STRESS, _STRAIN, ends, "Ends of steps", logx=True, down=True)]
    if len(run.steps) > len(run.ends):
        series = []
        ways: dict[str, tuple[Any, Style]] = {"measured": (run.measured, "dotted")}
        ways["simulated"] = run.simulated, "line"
        for i, count in enumerate(np.unique(run.steps)):
            at = run.steps == count
            for way, (strain, style) in ways.items():
                x, y = run.times[at] / 60, 100 * strain[at]
                series.append(Series(f"Step {count}, {way}", x, y, style, i, legend=False))
        names = _apart([(100 * run.measured[end], f"{run.steps[end]}") for end in run.ends])
        axis, title = "Time in the step (min)", "Each step: measured (dotted) and simulated"
        panels.append(Curves(axis, _STRAIN, series, title, True, down=True, ynames=names))
    caption = (
        f"The test run by elastoplastic with these keys, from the end of step {run.steps[0] - 1}."
    )
    return [Figure(f"{name}simulation", caption, panels, size=(4.3, 3.6))]


def _apart(names: list[tuple[float, str]]) -> list[tuple[float, str]]:
    """Labels that would overlap are joined."""
    gap, kept = 0.04 * np.ptp([y for y, _ in names]), list[tuple[float, str]]()
    for y, name in sorted(names):
        if kept and y - kept[-1][0] < gap:
            kept[-1] = kept[-1][0], f"{kept[-1][1]}, {name}"
        else:
            kept.append((y, name))
    return kept
