"""What is done to every case: the models and methods, resolved, as a worker receives them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cellmodel.errors import InputError, excerpt
from cellmodel.inputs.table import spelling
from cellmodel.models.model import Method, Model
from compare.campaigns.definition.settings import Run, Settings
from compare.solving.methods import find_method, find_model, methods
from compare.solving.section import cells


@dataclass(frozen=True)
class Job:
    """One model. With `first_only`, the first of its methods that applies is the only one run."""

    model: Model
    methods: tuple[Method, ...]
    every: tuple[int, ...]  # for each method: it runs on every nth case, from the first
    first_only: bool
    check: bool
    tolerance: float | None
    milestones: bool
    assumed: Mapping[str, Any]  # keys for this model alone, where a case leaves them out

    def due(self, number: int) -> list[Method]:
        pairs = zip(self.methods, self.every, strict=True)
        return [method for method, every in pairs if (number - 1) % every == 0]


@dataclass(frozen=True)
class Plan:
    jobs: tuple[Job, ...]
    reference: Job | None  # the model that the others are measured against
    time: float | None  # of the remaining settlement; None for the end of loading
    section: Job | None  # whose row has the section's answers, and says if the ground fails
    judges_safety: bool  # whether the factor of safety has a target
    common_times: tuple[float, ...] = ()  # at which every case is solved, for the bands


def make_plan(settings: Settings, model: str) -> Plan:
    """`model` is run if the campaign lists none."""
    entries = [(f"run[{i}]", run, False) for i, run in enumerate(settings.run, 1)]
    entries += [(f"check[{i}]", run, True) for i, run in enumerate(settings.check, 1)]
    jobs: dict[str, Job] = {}
    sections = []
    for key, run, check in entries or [("base", Run(model=model), False)]:
        try:
            job = _job(run, check)
        except InputError as error:
            raise InputError(error.cause, f"{key}.{error.key}") from None
        if job.model.name in jobs:
            cause = f"{job.model.name} is listed twice; give its methods in one table"
            raise InputError(cause, f"{key}.model")
        jobs[job.model.name] = job
        if run.section or (run.section is None and not check):
            sections.append(job)
    reference = next(iter(jobs.values())) if settings.reference is None else None
    if isinstance(settings.reference, str):
        reference = jobs.get(spelling(settings.reference))
        if not reference:
            cause = f"{excerpt(settings.reference)} is not among the models, {', '.join(jobs)}"
            raise InputError(cause, "reference")
    if (settings.target.t50 or settings.target.t90) and not any(
        j.milestones for j in jobs.values()
    ):
        raise InputError("t50 and t90 need a model that is run with milestones", "target")
    if (settings.target.safety or settings.target.differential_settlement) and not sections:
        cause = "safety and differential_settlement need a model that is run with its section"
        raise InputError(cause, "target")
    time = settings.target.time
    return Plan(
        tuple(jobs.values()),
        reference if len(jobs) > 1 else None,
        None if time is None else float(time),
        min(sections, key=lambda job: job.model.name != cells.MODEL, default=None),
        settings.target.safety is not None,
    )


def _job(run: Run, check: bool) -> Job:
    model = find_model(run.model)
    chosen = [method for method in methods(model.name) if not method.external]
    if run.methods and run.methods != ("all",):
        chosen = list(dict.fromkeys(find_method(model.name, name) for name in run.methods))
    every = {spelling(name): n for name, n in run.every.items()}
    if unknown := sorted(set(every) - {"all", *(method.name for method in chosen)}):
        raise InputError(f"{excerpt(unknown[0])} is not among this table's methods", "every")
    tolerance = run.tolerance
    if check and tolerance is None:
        tolerance = max(1e-3, min(method.tolerance for method in methods(model.name)))
    return Job(
        model,
        tuple(chosen),
        tuple(every.get(method.name, every.get("all", 1)) for method in chosen),
        not check and not run.methods,
        check,
        tolerance,
        run.milestones,
        run.assume,
    )
