"""What a reader should know before trusting a comparison."""

from collections.abc import Iterator

from compare.field.findings import Findings
from compare.field.scenarios import IMMEDIATE
from compare.field.wording import with_unit


def notes(found: Findings) -> tuple[str, ...]:
    return tuple(dict.fromkeys(_notes(found)))


def _notes(found: Findings) -> Iterator[str]:
    if found.monitoring:
        yield from (*found.monitoring.readings.notes, *found.monitoring.notes)
    yield from _immediate(found)
    yield from found.lead.result.notes
    several = len(found.scenarios) > 1
    for skip in found.skipped:
        where = f" in '{skip.scenario}'" if several else ""
        if skip.failed:
            yield f"Warning: {skip.model} failed{where}: {skip.reason}."
        else:
            yield f"{skip.model} is skipped{where}: {skip.reason}."
    solved = [
        (f"{r.model} in '{r.scenario.name}'" if several else r.model, r.result) for r in found.runs
    ]
    solved += [(f"'{c.procedure.name}'", c.simulation.result) for c in found.calibrations]
    for name, result in solved:
        if not result.converged:
            yield (
                f"Warning: {name} did not reach the tolerance {result.tolerance:.1e}; its error "
                f"estimate is {result.error:.1e}."
            )
    for stress in found.stresses:
        if not stress.converged:
            yield f"Warning: the column stress of {stress.run.model} did not reach the tolerance."
    yield from found.band_notes


def _immediate(found: Findings) -> Iterator[str]:
    if not (added := found.case.site.immediate_settlement):
        return
    yield (
        f"{IMMEDIATE} adds {with_unit(added)} under the peak load to every model, in "
        "proportion to the load. Unless [provenance] says where it came from, it counts as fitted."
    )
    if any(run.model.startswith("biot") for run in found.runs):
        yield "Warning: biot has an immediate settlement of its own, so it is counted twice there."
