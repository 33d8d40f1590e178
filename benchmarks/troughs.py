"""`cells` against `coupled` on synthetic sections with a factor of safety above 1.3.

    python -m benchmarks.troughs CACHE [FIRST_SEED [COUNT]]

The coupled answers take some minutes, and are kept in the file CACHE.
"""

import json
import sys
import time
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from cellmodel.errors import SolverError
from cellmodel.inputs.units import DAY
from compare.solving.section import coupled, safety
from compare.solving.section.models import prepared
from compare.solving.section.trough import edge_offset, trough
from stonecol.terminal import say, show
from stonecol_io.reports.tables import Table
from tests.sections import random_section

SAFE, TOLERANCE = 1.3, 0.1  # two meshes nearly always reach that
TIMES, PLACES = ("end of filling", "a year later", "end of life"), ("centre", "crest's edge")


def solved(seed: int) -> dict[str, Any]:
    """Empty if the section is not safe enough to count."""
    cells = prepared(random_section(seed), coupled.NAME, TOLERANCE)
    factors = safety.factors(cells, safety.critical_times(cells))
    if safety.lowest(factors).factor <= SAFE or safety.second_opinion(factors).factor <= SAFE:
        return {}
    filled, start = float(cells.case.knots[-1]), time.process_time()
    where = {"times": [filled, filled + 365 * DAY, cells.case.life], "x": [0.0, edge_offset(cells)]}
    try:
        found = coupled.trough(cells, *where.values())
    except SolverError as error:
        return {"stopped": str(error)}
    took = time.process_time() - start
    return where | {"settlement": found.settlement.tolist(), "error": found.error, "seconds": took}


def main(cache: Path, first: int = 9000, wanted: int = 60) -> None:
    known: dict[str, Any] = json.loads(cache.read_text()) if cache.exists() else {}
    rows: dict[int, dict[str, Any]] = {}
    for seed in count(first):
        if str(seed) not in known:
            known[str(seed)] = solved(seed)
            cache.write_text(json.dumps(known))
        if "stopped" in (row := known[str(seed)]):
            say(f"seed {seed}: {row['stopped']}")
        elif row:
            rows[seed] = row
        if len(rows) == wanted:
            break
    quick = [trough(prepared(random_section(s)), x["times"], x["x"]) for s, x in rows.items()]
    both = np.array([[x.settlement for x in quick], [x["settlement"] for x in rows.values()]])
    ratio = both[0] / both[1]
    body = [
        [when, where, *(f"{x:.1%}" for x in figures), str((off < -0.2).sum()), str(worst)]
        for i, when in enumerate(TIMES)
        for j, where in enumerate(PLACES)
        for off in [ratio[:, i, j] - 1]
        for figures, worst in [((np.median(abs(off)), off.min(), off.max()), [*rows][off.argmin()])]
    ]
    heads = ["time", "place", "median miss", "lowest", "highest", "over 20 % low", "lowest's seed"]
    show(Table(heads, body, f"{len(rows)} sections", labels=2))
    left = (both[:, :, -1] - both[:, :, 0]) / both[1, :, -1, :1]  # after filling
    ours, theirs = left[..., 0] - left[..., 1]
    misses = {"centre": left[0, :, 0] - left[1, :, 0], "centre less edge": ours - theirs}
    body = [
        [name, *(f"{x:.1%}" for x in (np.median(abs(off)), off.min(), off.max()))]
        for name, off in misses.items()
    ]
    caption = "The miss after filling, over the centre's final settlement"
    show(Table(["settlement", *heads[2:5]], body, caption, labels=1))
    opposed = ", ".join(f"{x:.1%}" for x in theirs[ours * theirs < 0])
    say(f"The change of crossfall has the wrong sign where coupled has: {opposed or 'none'}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
