"""What `fit` costs, and how often the intervals of its values hold on records from other models.

python -m benchmarks.back_analysis [speed | calibrate | score]
"""

import argparse
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

import stonecol
from benchmarks.forecasts import CUTS, cut_s, planned_case
from benchmarks.plates import synthetic
from benchmarks.real_ground import staged_cell
from cellmodel.inputs.units import DAY
from compare.field.instruments.loading import Loading
from compare.solving.methods import choose_method, find_model
from stonecol.practice.forecast.back_analysis import estimates, search
from stonecol.practice.forecast.back_analysis.choice import choose_parameters
from stonecol.practice.forecast.back_analysis.parameters import MULTIPLIERS, multiplier
from stonecol.terminal import show
from stonecol_io.reports.tables import Table

CALIBRATING, SCORING = range(120), range(9000, 9100)  # seeds
_MOST_SOLVES = 300  # for five multipliers
_PLATES = 24
_HELD = 0.96  # of the true values of each parameter, in calibration


def _processor_seconds(run: Callable[[], object], repeats: int = 1) -> float:
    start = time.process_time()
    for _ in range(repeats):
        run()
    return (time.process_time() - start) / repeats


def fit_table() -> Table:
    """The readings are synthetic: the bundled embankment's, 30 % larger and half as late again.

    No multipliers fit them exactly, as with a real plate.
    """
    case, rng, days = staged_cell(), np.random.default_rng(0), np.linspace(0, 400, 58)
    true = 1300 * stonecol.solve(case.with_output(days * DAY * 2 / 3)).settlement_mean
    one = pd.DataFrame({"Days": days, "SP0 settlement (mm)": true + rng.normal(0, 3, len(days))})
    site = one.assign(**{"Fill height (m)": Loading.of_case(case).at(days * DAY)})
    for i in range(1, _PLATES):
        site[f"SP{i} settlement (mm)"] = true * rng.uniform(0.5, 1.5) + rng.normal(0, 3, len(days))
    stonecol.extrapolate(one)  # so that no import is timed
    solve = _processor_seconds(lambda: stonecol.solve(case), 20)
    five = _processor_seconds(lambda: stonecol.fit(case, one, list(MULTIPLIERS)))
    many = _processor_seconds(lambda: stonecol.extrapolate(site))
    verdict = "met" if five <= _MOST_SOLVES * solve else "MISSED"
    rows = [
        ["five multipliers", f"{five:.1f}", f"{five / solve:,.0f}", f"{_MOST_SOLVES}", verdict],
        [f"{_PLATES} plates, no case", f"{many:.1f}", f"{many / solve:,.0f}", "-", ""],
    ]
    return Table(["fit, with its back-test", "processor, s", "solves' worth", "target", ""], rows)


class Record(NamedTuple):
    """Synthetic readings, the case to fit to them, and the values that made them."""

    case: stonecol.Case
    readings: pd.DataFrame
    true: dict[str, float]


def other_model(seed: int) -> Record:
    """Linear ground with columns, read from one model, with drift, and fitted with another."""
    rng = np.random.default_rng(seed)
    kh, M = np.exp(rng.uniform(np.log([2e-10, 800]), np.log([2e-9, 4000])))
    soil = {"thickness": f"{rng.uniform(5, 12)} m", "M": f"{M} kPa", "nu": 0.3, "kh": f"{kh} m/s"}
    source, fitted = [
        ("biot", "equal-strain"),
        ("free-strain", "elastoplastic"),
        ("elastoplastic", "equal-strain"),
        ("equal-strain", "elastoplastic"),
    ][seed % 4]
    case = stonecol.Case(
        cell={"spacing": f"{rng.uniform(2, 3)} m", "pattern": "triangular"},
        column={"diameter": "0.8 m", "M": f"{rng.uniform(8, 25) * M} kPa", "nu": 0.3}
        | {"kh": "2e-5 m/s", "yields": False},
        smear={"radius": "0.6 m", "permeability_ratio": rng.uniform(0.3, 0.8)},
        soil=soil,
        load={"history": [["0 d", "0 kPa"], [f"{rng.uniform(10, 40)} d", "80 kPa"]]},
        output={"points": [{"name": "P1", "z": "3 m", "region": "soil"}]},
    )
    end = stonecol.solve(case, "equal-strain").time_to(rng.uniform(0.7, 0.97))
    times = np.linspace(0, float(end), rng.integers(15, 50))
    read = stonecol.solve(case.with_output(times), source, tolerance=5e-3)
    columns = {"SP1 settlement (m)": read.settlement_mean}
    if rng.random() < 0.5:
        columns["P1 excess pore pressure (kPa)"] = read.at_points["u_kPa"][:, 0]
    for name, values in columns.items():
        noise = rng.normal(size=len(times)) + rng.normal(size=len(times)).cumsum() / 3
        columns[name] = values + 0.008 * values.max() * (noise - noise[0])
    start = {"model": fitted, "soil.kh": "6e-10 m/s", "soil.M": "2 MPa"}
    frame = pd.DataFrame({"Days": times / DAY, **columns})
    return Record(case.replace(start), frame, {"soil.kh": kh, "soil.M": M})


def real_ground(seed: int) -> Record | None:
    """A plate with shear, drift and a load that is not quite its plan: see `benchmarks.plates`."""
    plate, rng = synthetic(seed), np.random.default_rng(seed)
    assert plate.case
    if not plate.case.creeps:
        return None
    case, true = planned_case(plate, plate.case), {}
    for word in ("compression", "creep", "preconsolidation", "rate"):
        true[word] = float(MULTIPLIERS[word].likely ** (rng.normal() / 2.5))
        case = case.replace(multiplier(word, case, ()).changes(1 / true[word], 10))
    frame = plate.frame().iloc[:, :2]
    return Record(case, frame[frame.Days * DAY <= cut_s(plate, CUTS[seed % 3] + 1 / 6)], true)


def searches(
    kind: Callable[[int], Record | None], seeds: Iterable[int]
) -> Iterator[tuple[search.Search, dict[str, float]]]:
    for seed in seeds:
        try:
            record = kind(seed)
        except stonecol.InputError:  # the errors made ground that cannot be
            continue
        if record:
            case = record.case.replace({"site.instruments": None})
            model, tracks = (
                find_model(case.model),
                stonecol.match_readings(case, record.readings).tracks,
            )
            method = choose_method(case, model, None)
            case, parameters = choose_parameters(case, model, None, tracks)
            problem = search.Problem(
                case, parameters, tracks, (model.name, method.name, method.tolerance)
            )
            yield search.Search(problem), record.true


def coverage(seeds: range, errors: list[estimates.Discrepancy]) -> Table:
    """For each size of the model's errors: the share of true values held, and the median factor
    from the middle of an interval to its ends."""
    columns: dict[str, list[list[tuple[bool, float]]]] = {}
    for kind in (other_model, real_ground):
        for found, true in searches(kind, seeds):
            each = [estimates.Posterior(found, error).estimates() for error in errors]
            for key, value in true.items():
                ends = [(x[key].low, x[key].high) for x in each]
                columns.setdefault(key, []).append(
                    [(a <= value <= b, (b / a) ** 0.5) for a, b in ends]
                )
    held = np.array([np.mean(trials, axis=0)[:, 0] for trials in columns.values()])
    factor = np.array([np.median(trials, axis=0)[:, 1] for trials in columns.values()])
    order = np.lexsort([factor.prod(axis=0), (_HELD - held).clip(min=0).sum(axis=0).round(6)])
    rows = [
        [" ".join(f"{x:g}" for x in errors[i])]
        + [f"{100 * h:.0f} %, {f:.2f}" for h, f in zip(held[:, i], factor[:, i], strict=True)]
        for i in dict.fromkeys([0, *order[:6]])
    ]
    header = [" ".join(estimates.Discrepancy._fields)]
    header += [f"{key}\n{len(trials)} records" for key, trials in columns.items()]
    return Table(header, rows, "The share held, and the factor either way. The first is in use.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", nargs="?", choices=["speed", "calibrate", "score"], default="speed")
    task, errors = parser.parse_args().task, [estimates.CALIBRATED]
    if task == "calibrate":
        grid = product((0.06, 0.12, 0.2), (3.0, 6.0, 9.0, 12.0), (0.08, 0.15), (0.2, 0.25, 0.3))
        show(coverage(CALIBRATING, errors + [estimates.Discrepancy(*sizes) for sizes in grid]))
    elif task == "score":
        show(coverage(SCORING, [*errors, estimates.Discrepancy(0.0, 0.0, 0.0, 0.0)]))
    else:
        show(fit_table())


if __name__ == "__main__":
    main()
