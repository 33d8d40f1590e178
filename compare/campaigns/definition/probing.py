"""Builds some cases before any is solved, to refuse a mistake that would fail them wholesale.

A value that the case cannot take, such as a column wider than its cell, fails only its own case.
"""

import random

from cellmodel.errors import InputError
from compare.campaigns.definition.building import Recipe
from compare.campaigns.definition.case_table import LABEL
from compare.campaigns.definition.numbering import Design
from compare.campaigns.definition.plan import Plan
from compare.solving.methods import objection

_PROBES = 200
_CONVINCING = 8  # cases that set a parameter, all of them invalid
_MISSPELT = ("unknown key", " is unknown;")


def require_valid_cases(design: Design, recipe: Recipe, plan: Plan) -> None:
    numbers = random.Random(0).sample(range(1, design.count + 1), min(design.count, _PROBES))
    words = {name for name, kind in design.kinds.items() if kind == "word" and name != LABEL}
    proven: set[tuple[str, str]] = set()  # parameters, each with its word, seen in a valid case
    faults: dict[tuple[str, str], list[InputError]] = {}
    valid, solvable, refusal = False, False, None
    for number in sorted(numbers):
        values = design.values(number)
        used = [(n, v if n in words else "") for n, v in values.items() if v is not None]
        if solvable and proven.issuperset(used):
            continue
        try:
            case = recipe.case(values)
        except InputError as error:
            if any(sign in error.cause for sign in _MISSPELT):
                raise
            for setting in used:
                faults.setdefault(setting, []).append(error)
            continue
        valid = True
        proven.update(used)
        for job in plan.jobs:
            reasons = [objection(job.model, case) or objection(m, case) for m in job.methods]
            solvable, refusal = solvable or not all(reasons), refusal or reasons[0]
    for (name, word), errors in faults.items():
        if not valid or (not word and (name, word) not in proven and len(errors) >= _CONVINCING):
            raise errors[0]
    if refusal and not solvable:
        raise InputError(f"no listed model and method can take these cases: {refusal.cause}", "run")
