"""Calibrates the forecast's band on some synthetic plates, and scores it on others.

python -m benchmarks.forecasts calibrate
python -m benchmarks.forecasts synthetic
python -m benchmarks.forecasts cases
python -m benchmarks.forecasts real E790M.csv peat-embankment
"""

import argparse
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

import stonecol
from benchmarks.plates import Plate, embankment, rod, synthetic
from cellmodel.inputs.signals import Array
from cellmodel.inputs.units import DAY
from compare.field.instruments import Place, Track
from compare.field.instruments.loading import Loading
from stonecol.practice.forecast.plate_model import band
from stonecol.practice.forecast.plate_model import forecast as forecasting
from stonecol.practice.forecast.results import NoForecast
from stonecol.terminal import say, show
from stonecol_io.monitoring import Series
from stonecol_io.reports.tables import Table

CALIBRATING, SCORING = range(600), range(10_000, 10_200)  # seeds
CUTS = (1 / 2, 2 / 3, 5 / 6)  # of a record's length
HELD = 0.97  # in calibration: above 95 %, since real ground is less kind than any made-up one
_WITH_CASE = 60  # plates
_CURVES = ("curve", "low", "high", "held")
Group = tuple[str, list["Trial | None"]]


class Trial(NamedTuple):
    """At one later time, as shares of the settlement then. A bound alone has no miss (NaN)."""

    miss: float
    half_width: float
    held: bool
    to_come: float

    @classmethod
    def of(cls, forecast: Sequence[float], true: float, now: float, scale: float = 0.0) -> "Trial":
        (value, low, high), scale = forecast, scale or true
        shares = (value - true) / scale, (high - low) / 2 / scale
        return cls(*shares, low <= true <= high, (true - now) / scale)


def treated(plate: Plate) -> bool:
    return bool(plate.case and plate.case.core)


def cut_s(plate: Plate, share: float) -> float:
    return float(plate.days[0] + share * np.ptp(plate.days)) * DAY


def forecast(
    plate: Plate, share: float, case: stonecol.Case | None = None
) -> stonecol.PlateForecast | None:
    """Through the public API, from this share of the record."""
    frame, cut = plate.frame(), f"{cut_s(plate, share)} s"
    try:
        if case:
            return stonecol.fit(case, frame, until=cut).plate()
        life = f"{plate.case.life} s" if plate.case else None
        return stonecol.extrapolate(frame, until=cut, life=life).plate()
    except stonecol.InputError:
        return None


def at_last_reading(plate: Plate, found: stonecol.PlateForecast | None) -> Trial | None:
    if not found:
        return None
    curves = found.settlement, found.low, found.high
    there = [float(np.interp(plate.days[-1] * DAY, found.time_s, curve)) for curve in curves]
    return Trial.of(there, plate.settlement[-1], found.now_m)


def at_end_of_life(plate: Plate, found: stonecol.PlateForecast | None) -> Trial | None:
    assert plate.future is not None
    return Trial.of(found.final, plate.future[-1], found.now_m) if found else None


def dated_rightly(plate: Plate, found: stonecol.PlateForecast) -> bool:
    """Whether the plate passed 90 % of its final settlement within the interval given."""
    assert plate.future_days is not None and plate.future is not None
    days = np.append(plate.days, plate.future_days)
    reached = np.maximum.accumulate(np.append(plate.settlement, plate.future))
    when = found.reached_s["90 %"]
    return bool(when.low <= np.interp(0.9 * plate.future[-1], reached, days) * DAY <= when.high)


def with_fill(case: stonecol.Case, days: Iterable[float], fill: Iterable[float]) -> stonecol.Case:
    history = [[f"{t} d", f"{h} m"] for t, h in zip(days, fill, strict=True)]
    return case.replace({"load.fill.history": history})


def planned_case(plate: Plate, case: stonecol.Case) -> stonecol.Case:
    """Under the stages that were planned, which are not quite what the ground felt."""
    life = f"{plate.case.life} s" if plate.case else None
    stages = plate.stages or (plate.fill_days, np.maximum(plate.fill - min(plate.fill[0], 0), 0))
    return with_fill(case, *stages).replace({"output.life": life})


def crude_case(plate: Plate) -> stonecol.Case:
    """One linear layer, as from someone who knows nothing of the ground."""
    soil = {"thickness": "15 m", "M": "1.5 MPa", "kv": "5e-9 m/s"}
    fill = {"unit_weight": "19 kN/m3", "history": [["0 d", "1 m"]]}
    return planned_case(plate, stonecol.Case(model="terzaghi", soil=soil, load={"fill": fill}))


def investigated_case(plate: Plate, seed: int) -> stonecol.Case:
    """Its own case as a site investigation might find it: each layer's values out on their own."""
    assert plate.case
    rng, changes = np.random.default_rng(seed), {}
    spreads = {"Cc": 0.25, "Calpha": 0.4, "POP": 0.4, "M": 0.3, "ch": 0.7, "cv": 0.7}
    units = {"POP": "kPa", "M": "kPa", "ch": "m2/s", "cv": "m2/s"}
    for (i, soil), (key, spread) in product(enumerate(plate.case.soil, 1), spreads.items()):
        if value := getattr(soil, key):
            value *= np.exp(spread * rng.normal())
            changes[f"soil[{i}].{key}"] = f"{value} {units[key]}" if key in units else value
    return planned_case(plate, plate.case.replace(changes))


def surcharged(plate: Plate, seed: int) -> tuple[Plate, float] | None:
    """Its record to 5/6, with a plan to take fill off later; and what would settle, after the
    rebound, if that came off now. None unless it creeps, and its filling has ended by then."""
    case, known = plate.case, plate.days <= cut_s(plate, 5 / 6) / DAY
    assert case and plate.stages
    now, (days, heights) = plate.days[known][-1], plate.stages
    if not case.creeps or case.history.unloads or days[-1] >= now:
        return None
    kept = np.random.default_rng(seed).uniform(0.55, 0.85)
    felt = np.array(case.thickness.pairs).T
    lighter = with_fill(
        case, [*felt[0] / DAY, now, now + 1], [*felt[1], *felt[1, -1] * np.array([1, kept])]
    )
    times = now * DAY + np.append(0, np.geomspace(DAY, case.life - now * DAY, 80))
    after = stonecol.solve(lighter.with_output(times), tolerance=5e-3).settlement_mean
    off = 1.2 * now + np.array([0, 10])
    rest = plate.fill[known][-1] - (1 - kept) * heights[-1] * np.array([0, 1])
    planned = replace(
        plate,
        days=plate.days[known],
        settlement=plate.settlement[known],
        fill_days=np.append(plate.days[known], off),
        fill=np.append(plate.fill[known], rest),
        stages=(np.append(days, off), np.append(heights, heights[-1] * np.array([1, kept]))),
    )
    return planned, float(after[-1] - after.min())


def after_removal(plate: Plate, seed: int, with_case: bool = False) -> Iterator[Trial | None]:
    """As shares of the settlement so far."""
    if made := surcharged(plate, seed):
        found = forecast(made[0], 1.0, investigated_case(made[0], seed) if with_case else None)
        off = found and found.surcharge
        yield Trial.of(off.remaining, made[1], 0.0, found.now_m) if found and off else None


def scores(groups: Iterable[Group], caption: str) -> Table:
    """Bounds and figures have a row each."""
    rows = []
    for name, trials in groups:
        made = np.array([trial for trial in trials if trial], dtype=float).reshape(-1, 4)
        bound = np.isnan(made[:, 0])
        for label, part in ((name, made[~bound]), (f"{name}: a bound alone", made[bound])):
            if len(part):
                miss, width, held, to_come = 100 * part.T
                figures = np.median(to_come), *np.quantile(abs(miss), [0.5, 0.9]), np.median(miss)
                row = [f"{x:.1f}" if np.isfinite(x) else "-" for x in (*figures, np.median(width))]
                rows.append(
                    [label, f"{len(part)} of {len(trials)}", *row, f"{held.sum() / 100:.0f}"]
                )
    header = ["", "forecasts", "to come\n%", "median\nmiss, %", "90th\ncentile, %", "bias\n%"]
    return Table([*header, "half-width\n%", "held"], rows, caption)


def sparse(plate: Plate) -> Plate:
    """With only twelve visits, at which the fill is surveyed too."""
    kept = np.linspace(0, len(plate.days) - 1, 12).round().astype(int)
    return Plate(plate.days[kept], plate.settlement[kept], plate.days[kept], plate.fill[kept])


def lifted(plate: Plate, share: float) -> bool:
    assert plate.case
    load = plate.case.history
    return bool(load.final > 1.05 * load.after(cut_s(plate, share)))


def synthetic_groups(seeds: range = SCORING) -> Iterator[Group]:
    plates = [synthetic(seed) for seed in seeds]
    made = [(plate, forecast(plate, 2 / 3)) for plate in plates]
    yield "last reading", [at_last_reading(*pair) for pair in made]
    for name, kind in (("with a later lift", True), ("without", False)):
        yield f"  {name}", [at_last_reading(p, f) for p, f in made if lifted(p, 2 / 3) == kind]
    for name, kind in (("treated", True), ("untreated", False)):
        some = [(p, f) for p, f in made if treated(p) == kind]
        yield f"end of life, {name}", [at_end_of_life(*pair) for pair in some]
        dates = [dated_rightly(p, f) for p, f in some if f]
        say(f"On {name} ground the interval of the date of 90 % held {sum(dates)} of {len(dates)}.")
    deep = [synthetic(seed, deep=True) for seed in seeds[::2]]
    yield "end of life, deep clay", [at_end_of_life(p, forecast(p, 2 / 3)) for p in deep]
    yield (
        "surcharge off today",
        [t for pair in zip(plates, seeds, strict=True) for t in after_removal(*pair)],
    )
    yield "last reading, from 1/3", [at_last_reading(p, forecast(p, 1 / 3)) for p in plates[::3]]
    yield (
        "twelve visits",
        [at_last_reading(p, forecast(p, 2 / 3)) for p in map(sparse, plates[::3])],
    )
    steady = [p for p in plates if p.case and p.case.history.knots[-1] < 0.6 * p.days[-1] * DAY]
    bare = [replace(plate, fill_days=np.empty(0), fill=np.empty(0)) for plate in steady[::2]]
    yield "no record of fill", [at_last_reading(p, forecast(p, 2 / 3)) for p in bare]


def case_groups(seeds: range = SCORING[:_WITH_CASE]) -> Iterator[Group]:
    plates = [synthetic(seed) for seed in seeds]
    for name, cases in (
        ("one linear layer", map(crude_case, plates)),
        ("its case, with errors", map(investigated_case, plates, seeds)),
    ):
        found = [forecast(p, 2 / 3, case) for p, case in zip(plates, cases, strict=True)]
        kept = sum(f is not None and f.model != "plate model" for f in found)
        yield f"{name} (used for {kept})", list(map(at_last_reading, plates, found))
        yield "  end of life", list(map(at_end_of_life, plates, found))
    pairs = zip(plates, seeds, strict=True)
    yield "  surcharge off today", [t for pair in pairs for t in after_removal(*pair, True)]


def real_groups(rod_file: Path, folder: Path) -> Iterator[Group]:
    early, late = np.linspace(0.25, 0.45, 5), np.linspace(0.5, 0.9, 9)
    thickness, level, peat = rod(rod_file), rod(rod_file, level=True), embankment(folder)
    for name, plate in (("E790M", thickness), ("E790M, level", level), ("peat", peat)):
        for span, cuts in (("25 to 45 %", early), ("50 to 90 %", late)):
            yield f"{name}, {span}", [at_last_reading(plate, forecast(plate, cut)) for cut in cuts]
    for name, plate in (("E790M", thickness), ("peat", peat)):
        found = [forecast(plate, cut, crude_case(plate)) for cut in late[::2]]
        yield f"{name}, one linear layer", [at_last_reading(plate, f) for f in found]


def _outlook(plate: Plate, share: float) -> forecasting.Outlook | None:
    """The forecast before any band is put on it."""
    assert plate.case
    time, no = plate.days * DAY, np.zeros(len(plate.days), bool)
    zero = np.full(len(time), -np.inf)
    track = Track("SP1", "settlement", Place(), time, plate.settlement, zero, no, ~no)
    loading = Loading.recorded(Series("fill", "fill", plate.fill_days * DAY, plate.fill))
    asked = forecasting.Plate(track, no, loading, cut_s(plate, share) + 1, life_s=plate.case.life)
    try:
        return forecasting.outlook(asked)
    except NoForecast:
        return None


def _narrowest(
    grid: Array, shares: Array, widths: Array, names: Sequence[str], count: int
) -> Table:
    """The grid's first row, then those that best hold `HELD` of each group and are narrowest."""
    order = np.lexsort([widths.prod(axis=1), (HELD - shares).clip(min=0).sum(axis=0)])
    best = np.column_stack([grid, shares.T, widths])[[0, *order[:5]]]
    caption = f"The band in use, then the best of the grid, on {count} synthetic forecasts."
    return Table(names, [[f"{x:.3f}" for x in row] for row in best], caption, 0)


def calibrate_band() -> Table:
    """On the last readings, with a later lift and without, and on each final figure."""
    sizes = np.arange(0.1, 0.61, 0.05)
    grid = np.array([*product(sizes, sizes, np.arange(0.01, 0.061, 0.005), sizes[:6] - 0.1)])
    grid = np.vstack([np.array(band.CALIBRATED), grid])
    errors, held, widths, new, closed = band.ModelError(*grid.T[..., None]), [], [], [], []
    for seed in CALIBRATING:
        plate, share = synthetic(seed), CUTS[seed % len(CUTS)]
        if not (outlook := _outlook(plate, share)):
            continue
        assert plate.future_days is not None and plate.future is not None
        found = outlook.projection
        times = np.array([found.time_s[0], plate.days[-1] * DAY, plate.future_days[-1] * DAY])
        curves = {k: np.interp(times, found.time_s, getattr(found, k)) for k in _CURVES}
        found = replace(found, time_s=times, **curves)
        true = np.array([plate.settlement[-1], plate.future[-1]])
        off = true - found.smoothed[-1] - found.curve[1:]
        below, above = (margin[:, 1:] for margin in band.margins(found, errors))
        held.append((-below <= off) & (off <= above))
        widths.append((below + above) / 2 / true)
        new.append(lifted(plate, share))
        closed.append(not outlook.open_ended)
    (last, life), later = np.transpose(held), np.array(new)
    shares = np.array([last[:, later].mean(1), last[:, ~later].mean(1), life[:, closed].mean(1)])
    header = [*"abcd", "held,\nlater lift", "held,\nnone", "held,\nlife"]
    header += ["half-width,\nlast", "half-width,\nlife"]
    width = np.column_stack(
        [np.median(widths, axis=0)[:, 0], np.median(np.array(widths)[closed], axis=0)[:, 1]]
    )
    return _narrowest(grid, shares, width, header, len(held))


def calibrate_removal() -> Table:
    sizes = np.arange(0, 0.61, 0.05)
    grid = np.array([band.REMOVAL, *product(sizes, sizes / 2, np.arange(0, 0.121, 0.02))])
    errors, held, widths = band.RemovalError(*grid.T), [], []
    for seed in CALIBRATING:
        made = surcharged(synthetic(seed), seed)
        outlook = made and _outlook(made[0], 1.0)
        if made and outlook and outlook.projection.removal and not outlook.open_ended:
            _, low, high = band.after_removal(outlook.projection, outlook.life_s, error=errors)
            held.append((low <= made[1]) & (made[1] <= high))
            widths.append((high - low) / 2 / outlook.so_far)
    shares, width = np.mean(held, axis=0)[None], np.median(widths, axis=0)[:, None]
    return _narrowest(
        grid, shares, width, [*band.RemovalError._fields, "held", "half-width"], len(held)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=["calibrate", "synthetic", "cases", "real"])
    parser.add_argument("records", nargs="*", type=Path, help="E790M.csv, and the peat's folder")
    given = parser.parse_args()
    if (given.task == "real") != (len(given.records) == 2):
        parser.error("real takes E790M.csv and the embankment's folder; the others take no file")
    if given.task == "calibrate":
        show(calibrate_band())
        show(calibrate_removal())
    elif given.task == "real":
        show(scores(real_groups(*given.records), "Real plates, at their last reading."))
    else:
        groups = synthetic_groups() if given.task == "synthetic" else case_groups()
        show(scores(groups, "Synthetic plates, none of which was used to calibrate."))


if __name__ == "__main__":
    main()
