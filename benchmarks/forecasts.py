"""Calibrates the forecast's band on some synthetic plates, and scores it on others.

python -m benchmarks.forecasts calibrate
python -m benchmarks.forecasts synthetic
python -m benchmarks.forecasts cases
python -m benchmarks.forecasts real E790M.csv peat-embankment
"""

import argparse
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

import stonecol
from benchmarks.plates import Plate, embankment, rod, synthetic
from cellmodel.inputs.units import DAY
from compare.field.instruments import Place, Track
from stonecol.practice.forecast.plate_model import plate as forecasting
from stonecol.practice.forecast.plate_model.band import CALIBRATED, ModelError, margins
from stonecol.practice.forecast.plate_model.loading import recorded
from stonecol.practice.forecast.plate_model.projection import Projection
from stonecol.terminal import say, show
from stonecol_io.monitoring import Series
from stonecol_io.reports.tables import Table

CALIBRATING, SCORING = range(200), range(5000, 5120)  # seeds
CUTS = (1 / 2, 2 / 3, 5 / 6)  # of a record's length
HELD = 0.97  # in calibration: above 95 %, since real ground is less kind than any made-up one
_WITH_CASE = 20  # plates
_CURVES = ("curve", "low", "high", "held")


class Outcome(NamedTuple):
    """At one later time, as shares of the settlement then."""

    miss: float
    half_width: float
    held: bool
    to_come: float
    new_load: bool

    @classmethod
    def of(cls, plate: stonecol.PlateForecast, time_s: float, true: float) -> "Outcome":
        curves = plate.settlement, plate.low, plate.high
        value, low, high = (float(np.interp(time_s, plate.time_s, c)) for c in curves)
        lifted = plate.new_load_m > 0.03 * plate.final.value
        shares = value / true - 1, (high - low) / 2 / true
        return cls(*shares, low <= true <= high, 1 - plate.now_m / true, lifted)


def treated(plate: Plate) -> bool:
    return bool(plate.case and (plate.case.drain or plate.case.column))


def unloaded(plate: Plate) -> bool:
    return bool(plate.case and plate.case.history.final < plate.case.history.peak)


def until(plate: Plate, share: float) -> str:
    return f"{plate.days[0] + share * np.ptp(plate.days)} d"


def forecast(
    plate: Plate, share: float, case: stonecol.Case | None = None
) -> stonecol.PlateForecast | None:
    """Through the public API, from this share of the record."""
    frame, cut = plate.frame(), until(plate, share)
    try:
        found = (
            stonecol.fit(case, frame, until=cut) if case else stonecol.extrapolate(frame, until=cut)
        )
        return found.plate()
    except stonecol.InputError:
        return None


def at_last_reading(plate: Plate, found: stonecol.PlateForecast | None) -> Outcome | None:
    return found and Outcome.of(found, plate.days[-1] * DAY, plate.settlement[-1])


def dated_rightly(plate: Plate, found: stonecol.PlateForecast) -> bool:
    """Whether the plate passed 90 % of its final settlement within the interval given."""
    assert plate.future_days is not None and plate.future is not None
    days = np.append(plate.days, plate.future_days)
    reached = np.maximum.accumulate(np.append(plate.settlement, plate.future))
    when = found.reached_s["90 %"]
    return bool(when.low <= np.interp(0.9 * plate.future[-1], reached, days) * DAY <= when.high)


def crude_case(plate: Plate) -> stonecol.Case:
    """One linear layer under the recorded fill, as from someone who knows nothing of the ground."""
    fill = zip(plate.fill_days, np.maximum(plate.fill - min(plate.fill[0], 0), 0), strict=True)
    return stonecol.Case(
        model="terzaghi",
        soil={"thickness": "8 m", "M": "1 MPa", "kv": "2e-9 m/s"},
        load={
            "fill": {"unit_weight": "19 kN/m3", "history": [[f"{t} d", f"{h} m"] for t, h in fill]}
        },
    )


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
    return plate.case.replace(changes)


def scores(groups: Iterable[tuple[str, list[Outcome | None]]], caption: str) -> Table:
    rows = []
    for name, outcomes in groups:
        if not (made := [outcome for outcome in outcomes if outcome]):
            continue
        miss, width, held, to_come, _ = 100 * np.array(made, dtype=float).T
        figures = np.median(to_come), *np.quantile(abs(miss), [0.5, 0.9]), np.median(miss)
        row = [f"{x:.1f}" for x in (*figures, held.mean(), np.median(width))]
        rows.append([name, f"{len(made)} of {len(outcomes)}", *row])
    header = ["", "forecasts", "to come\n%", "median\nmiss, %", "90th\ncentile, %", "bias\n%"]
    return Table([*header, "band held\n%", "half-width\n%"], rows, caption)


def at_end_of_life(plate: Plate, found: stonecol.PlateForecast | None) -> Outcome | None:
    assert plate.future_days is not None and plate.future is not None
    return found and Outcome.of(found, plate.future_days[-1] * DAY, plate.future[-1])


def sparse(plate: Plate) -> Plate:
    """With only twelve visits, at which the fill is surveyed too."""
    kept = np.linspace(0, len(plate.days) - 1, 12).round().astype(int)
    return Plate(plate.days[kept], plate.settlement[kept], plate.days[kept], plate.fill[kept])


def synthetic_groups() -> Iterator[tuple[str, list[Outcome | None]]]:
    plates = [synthetic(seed) for seed in SCORING]
    made = [(plate, forecast(plate, 2 / 3)) for plate in plates]
    last = [at_last_reading(*pair) for pair in made]
    yield "from 2/3", last
    yield "  with a later lift", [outcome for outcome in last if outcome and outcome.new_load]
    yield "  without", [outcome for outcome in last if outcome and not outcome.new_load]
    yield "  surcharge taken off", [at_last_reading(p, f) for p, f in made if unloaded(p)]
    for name, kind in (("treated", True), ("untreated", False)):
        some = [(p, f) for p, f in made if treated(p) == kind]
        yield f"  end of life, {name}", [at_end_of_life(*pair) for pair in some]
        dates = [dated_rightly(p, f) for p, f in some if f]
        say(f"On {name} ground the interval of the date of 90 % held {sum(dates)} of {len(dates)}.")
    yield "from 1/3", [at_last_reading(p, forecast(p, 1 / 3)) for p in plates[::3]]
    yield (
        "twelve visits",
        [at_last_reading(p, forecast(p, 2 / 3)) for p in map(sparse, plates[::3])],
    )
    steady = [p for p in plates if p.case and p.case.history.knots[-1] < 0.6 * p.days[-1] * DAY]
    bare = [replace(plate, fill_days=np.empty(0), fill=np.empty(0)) for plate in steady[::2]]
    yield "no fill record, no later lift", [at_last_reading(p, forecast(p, 2 / 3)) for p in bare]


def case_groups() -> Iterator[tuple[str, list[Outcome | None]]]:
    plates = [synthetic(seed) for seed in SCORING[:_WITH_CASE]]
    for name, cases in (
        ("one linear layer", map(crude_case, plates)),
        ("its case, with errors", map(investigated_case, plates, SCORING)),
    ):
        found = [forecast(p, 2 / 3, case) for p, case in zip(plates, cases, strict=True)]
        kept = sum(f is not None and f.model != "plate model" for f in found)
        yield f"{name} (used for {kept})", list(map(at_last_reading, plates, found))


def real_groups(rod_file: Path, folder: Path) -> Iterator[tuple[str, list[Outcome | None]]]:
    early, late = np.linspace(0.25, 0.45, 5), np.linspace(0.5, 0.9, 9)
    thickness, level, peat = rod(rod_file), rod(rod_file, level=True), embankment(folder)
    for name, plate in (("E790M", thickness), ("E790M, level", level), ("peat", peat)):
        for span, cuts in (("25 to 45 %", early), ("50 to 90 %", late)):
            yield f"{name}, {span}", [at_last_reading(plate, forecast(plate, cut)) for cut in cuts]
    for name, plate in (("E790M", thickness), ("peat", peat)):
        found = [forecast(plate, cut, crude_case(plate)) for cut in late[::2]]
        yield f"{name}, one linear layer", [at_last_reading(plate, f) for f in found]


def _projection(plate: Plate, share: float) -> Projection | None:
    """The forecast before any band is put on it."""
    time, no = plate.days * DAY, np.zeros(len(plate.days), bool)
    zero = np.full(len(time), -np.inf)
    track = Track("SP1", "settlement", Place(), time, plate.settlement, zero, no, ~no)
    loading = recorded(Series("fill", "fill", plate.fill_days * DAY, plate.fill))
    try:
        cut = time[0] + share * np.ptp(time)
        return forecasting.outlook(forecasting.Plate(track, loading, cut)).projection
    except forecasting.NoForecast:
        return None


def calibrate() -> Table:
    """The narrowest band that holds `HELD` of the last readings, with a later lift and without,
    and of the settlements of treated ground at the end of the life."""
    sizes = np.arange(0.1, 0.51, 0.05)
    grid = np.array([*product(sizes, sizes, np.arange(0.01, 0.051, 0.005), sizes - 0.1)])
    grid = np.vstack([np.array(CALIBRATED), grid])
    errors, held, widths, lifted, drained = ModelError(*grid.T[..., None]), [], [], [], []
    for seed in CALIBRATING:
        plate = synthetic(seed)
        if not (found := _projection(plate, CUTS[seed % len(CUTS)])):
            continue
        assert plate.future_days is not None and plate.future is not None
        times = np.array([found.time_s[0], plate.days[-1] * DAY, plate.future_days[-1] * DAY])
        curves = {k: np.interp(times, found.time_s, getattr(found, k)) for k in _CURVES}
        found = replace(found, time_s=times, **curves)
        true = np.array([plate.settlement[-1], plate.future[-1]])
        off = true - found.smoothed[-1] - found.curve[1:]
        below, above = (margin[:, 1:] for margin in margins(found, errors))
        held.append((-below <= off) & (off <= above))
        widths.append((below + above) / 2 / true)
        lifted.append(found.curve[1] - found.held[1] > 0.03 * true[0])
        drained.append(treated(plate))
    (last, life), new = np.transpose(held), np.array(lifted)
    shares = np.array([last[:, new].mean(1), last[:, ~new].mean(1), life[:, drained].mean(1)])
    short = (HELD - shares).clip(min=0).sum(axis=0)
    width = np.median(widths, axis=0)
    order = np.lexsort([width.prod(axis=1), short])
    best = np.column_stack([grid, shares.T, width])[[0, *order[:8]]]
    header = [*"abcd", "held,\nlater lift", "held,\nnone", "held,\nlife"]
    header += ["half-width,\nlast", "half-width,\nlife"]
    rows = [[f"{x:.3f}" for x in row] for row in best]
    caption = f"The band in use, then the best of the grid, on {len(held)} synthetic forecasts."
    return Table(header, rows, caption, 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=["calibrate", "synthetic", "cases", "real"])
    parser.add_argument("records", nargs="*", type=Path, help="E790M.csv, and the peat's folder")
    given = parser.parse_args()
    if (given.task == "real") != (len(given.records) == 2):
        parser.error("real takes E790M.csv and the embankment's folder; the others take no file")
    if given.task == "calibrate":
        show(calibrate())
    elif given.task == "real":
        show(scores(real_groups(*given.records), "Real plates, at their last reading."))
    else:
        groups = synthetic_groups() if given.task == "synthetic" else case_groups()
        show(scores(groups, "Synthetic plates, none of which was used to calibrate."))


if __name__ == "__main__":
    main()
