"""Ground that collapses, and strain that localises: finding them, and saying so."""

from typing import Any, NamedTuple

import numpy as np

from cellmodel.errors import Collapse, SolverError
from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.notes import Note, routine, warning
from cellmodel.results.fields import invariants
from cellmodel.wording import worded
from numerical.biot_plastic.reading import Reading
from numerical.fem.laws.law import FAILING
from numerical.fem.marching import Frame, Stall

_BAND = 0.5  # a shear strain in failing material that marks a band
_SHARPER = 1.2  # if a finer mesh raises it by this factor
_WHEN = "{time:day}, under {load:pressure}"


def _when(case: Case, stall: Stall) -> dict[str, Any]:
    return {"time": stall.moment.time, "load": stall.moment(case.history)}


def collapse(case: Case, stall: Stall) -> SolverError:
    """The error for a case on which no two meshes reached the end."""
    when = worded(_WHEN, **_when(case, stall))
    if stall.cause == "work":
        return SolverError(f"the case is past the limit on work: the steps stopped at {when}")
    found = "no equilibrium is found"
    if stall.cause == "runaway":
        found = "it moves by more than the column's radius sideways, or its own depth down"
    advice = "Check the strengths, or try a slower load, a rigid top or an encasement"
    return Collapse(f"the cell collapses at {when}: {found}. {advice}", **_when(case, stall))


def unfinished(case: Case, stall: Stall) -> Note:
    what = {"work": "reached the limit on work", "runaway": "collapsed"}
    return warning(
        "mesh stopped",
        f"One mesh {what.get(stall.cause, 'found no equilibrium')} at {_WHEN}, so the result rests "
        "on the others. The strain may localise there, or the cell be near collapse.",
        **_when(case, stall),
    )


class Band(NamedTuple):
    """Where shear strain gathers into ever thinner cells, and when that began."""

    r: float
    z: float
    material: str
    strain: float
    time: float
    load: float

    def note(self, unconverged: bool) -> Note:
        sequel = "Settlements and pressures still converge, but the strain there does not."
        if unconverged:
            sequel = "The answer depends on the mesh, by more than the tolerance."
        text = (
            f"The strain localises from {_WHEN}, in the {{material}} at r = {{r:length}}, "
            "z = {z:length}. The shear strain reaches {strain:.0%}, and more on a finer mesh. "
        )
        return (warning if unconverged else routine)("localised", text + sequel, **self._asdict())


def shear_band(coarse: Reading, fine: Reading) -> Band | None:
    """The worst place that has failed, if its strain is large and grows with refinement."""
    space, ground = fine.space, fine.ground
    if ground.linear:
        return None
    strain = _failed_strain(fine)
    if strain.max() < max(_BAND, _SHARPER * _failed_strain(coarse).max()):
        return None
    at = np.unravel_index(strain.argmax(), strain.shape)
    first = next(i for i, frame in enumerate(fine.frames) if _shear(fine, frame)[at] >= _BAND)
    time, material = float(fine.times[first]), "column" if fine.column[at[0]] else "soil"
    r, z, load = float(space.x[at]), float(space.z[at]), float(ground.case.history.after(time))
    return Band(r, z, material, float(strain[at]), time, load)


def _shear(record: Reading, frame: Frame) -> Array:
    return 2 / 3 * invariants(record.space.strain(frame.x) * [1, 1, 1, 0.5])[1]


def _failed_strain(record: Reading) -> Array:
    """The ground's greatest shear strain at failure at each point, on a choice of steps."""
    frames = record.frames[:: -max(len(record.frames) // 6, 1)]
    strains = [_shear(record, x) * (record.plastic(x) == FAILING) for x in frames]
    return np.asarray(np.max(strains, axis=0) * (record.soil | record.column)[:, None])
