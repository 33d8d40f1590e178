"""The shortest column or drain that meets a target."""

from functools import partial

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.results.result import Result
from compare.solving.methods import applicable, find_method, find_model, objection
from stonecol.practice.design.layout import core_name, with_length
from stonecol.practice.design.scheme import Lever, Scheme
from stonecol.practice.design.search import Search, round_step
from stonecol.practice.design.trial import Trials

SHORTEST = 0.1  # of the ground's depth


def fixed_length(case: Case, base: Result) -> str:
    """Why the length cannot be searched; empty if it can."""
    model, floating = find_model(base.model), with_length(case, case.ground.H / 2)
    if objection(model, floating) or f"{core_name(case)}.length" in model.left_out(floating):
        return f"the {model.name} model takes no floating column; elastoplastic does"
    if objection(find_method(base.model, base.method), floating):
        able = " or ".join(method.name for method in applicable(floating, model))
        return f"the {base.method} method takes no floating column; {able} does"
    return ""


def shortest_length(trials: Trials, case: Case) -> Scheme:
    """Shortens it from the base until the target is first missed."""
    H, target = case.ground.H, trials.target
    lever = Lever("length", partial(with_length, case), round_step(H, 0.1), H)
    # The answer may jump where the tip leaves a layer, above all a drained one.
    bounds = [x.bottom for x in case.ground.layers if x.bottom > SHORTEST * H]
    bounds = bounds if len(bounds) <= 12 else [case.ground.length, H]
    even = [z for z in np.linspace(SHORTEST * H, H, 7) if np.abs(z - bounds).min() > 0.02 * H]
    search = Search(lever.margin(trials, target), max(trials.precision, 1e-3))
    edge = search.last(sorted({*map(float, even), *bounds}, reverse=True))
    return lever.confirmed(trials, target, edge)
