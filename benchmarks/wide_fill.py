"""The centre of a very wide fill on columns by `coupled`, against the round cell by `biot-plastic`.

    python -m benchmarks.wide_fill CACHE [FIRST_SEED [COUNT]]

The cells are synthetic. Their answers take some minutes, and are kept in the file CACHE.
"""

import json
import sys
from itertools import count
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

import stonecol
from benchmarks.sites import realistic_case
from cellmodel.errors import SolverError
from cellmodel.inputs.signals import Array
from cellmodel.physics.continuum import Continuum
from cellmodel.physics.section import Geometry
from compare.solving.section.models import solve_section
from numerical.coupled_section import grid
from numerical.fem.mesh import Box, Mesh
from stonecol.terminal import say, show
from stonecol_io.reports.tables import Table

KINDS = ("plain", "floating", "encased", "cemented")
TIMES = ("half of the first lift", "end of filling", "twice as long", "five times", "end of life")
ALLOWED = (0.1, 0.1, 0.05, 0.05, 0.05)


def widened(case: stonecol.Case) -> stonecol.Case:
    widths = {"crest_width": f"{40 * case.ground.H} m", "base_width": f"{46 * case.ground.H} m"}
    return case.replace({"load.embankment": widths, "section.offsets": ["0 m"]})


def centre(case: stonecol.Case, tolerance: float | None = None) -> Array:
    """Its settlement. It moves only down, so one element across is enough."""
    whole = grid.mesh

    def narrow(ground: Continuum, shape: Geometry, level: int) -> Mesh:
        return Mesh.grid([0, case.ground.H], whole(ground, shape, level).z, surface=Box(z=0.0))

    with patch.object(grid, "mesh", narrow):
        return solve_section(widened(case), "coupled", tolerance).settlement[:, 0]


def drawn(seed: int, kind: str) -> stonecol.Case:
    case = realistic_case(seed)
    changes: dict[str, Any] = {
        "plain": {"column.length": None, "column.encasement": None},
        "floating": {"column.length": f"{0.7 * case.ground.H:.2f} m", "column.encasement": None},
        "encased": {"column.encasement": {"stiffness": "2500 kN/m"}},
        "cemented": {"column.E": "100 MPa", "column.cohesion": "300 kPa"},
    }
    knots = case.thickness.knots
    filled = knots[case.thickness.after(knots).argmax()]
    case = case.replace(changes[kind] | {"load.embankment": None})
    return case.with_output([knots[1] / 2, filled, 2 * filled, 5 * filled, case.life])


def main(cache: Path, first: int = 8000, wanted: int = 40) -> None:
    known: dict[str, Any] = json.loads(cache.read_text()) if cache.exists() else {}
    seeds = (seed for seed in count(first) if realistic_case(seed).column)
    misses: dict[str, list[Array]] = {kind: [] for kind in KINDS}
    for i, seed in zip(range(wanted), seeds, strict=False):
        case = drawn(seed, kind := KINDS[i % len(KINDS)])
        try:
            if (name := f"{seed} {kind}") not in known:
                cell = stonecol.solve(case, "biot-plastic", tolerance=0.03)
                known[name] = {"settlement": cell.settlement_mean.tolist(), "error": cell.error}
                cache.write_text(json.dumps(known))
            misses[kind].append(miss := centre(case) / known[name]["settlement"] - 1)
            say(f"{name}: {np.round(100 * miss, 1)} %, the cell to {known[name]['error']:.1%}")
        except SolverError as error:
            say(f"{name}: {error}")
    body = [
        [kind, when, *(f"{x:+.1%}" for x in np.percentile(off, [50, 0, 100])), str(beyond)]
        for kind, found in misses.items()
        for when, off, allowed in zip(TIMES, np.transpose(found), ALLOWED, strict=True)
        for beyond in [(abs(off) > allowed).sum()]
    ]
    heads = ["columns", "time", "median", "lowest", "highest", "beyond 10 % in filling, or 5 %"]
    show(Table(heads, body, "The section settles more by", labels=2))


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
