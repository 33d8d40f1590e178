"""Campaigns: speed-up on two cores, overhead, and peak memory against the number of cases.

Run `python -m benchmarks.campaigns` on an idle machine; it takes about ten minutes. Every
campaign is the whole command, from a cold start to the written report.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import tomli_w
from threadpoolctl import threadpool_limits

import stonecol
from compare.campaigns.definition.loading import load_campaign
from stonecol.terminal import say, show
from stonecol_io.reports.tables import Table


def study(count: int, **run: Any) -> dict[str, Any]:
    return {
        "base": "port-hedland",
        "vary": {
            "soil.kh": {"log_uniform": ["1e-10 m/s", "1e-9 m/s"]},
            "soil.M": {"lognormal": {"mean": "1.3 MPa", "sd": "0.3 MPa"}},
            "cell.radius": {"uniform": ["1 m", "1.5 m"]},
        },
        "sample": {"count": count},
        "run": [run],
        "target": {"time": "2000 h", "remaining_settlement": "100 mm"},
    }


def command(tables: dict[str, Any], workers: int) -> tuple[float, float]:
    """Seconds, and the peak memory in MB of its largest process."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "study.toml"
        file.write_text(tomli_w.dumps(tables), encoding="utf-8")
        line = [sys.executable, "-m", "stonecol", "campaign", str(file), "--out", f"{folder}/out"]
        with tempfile.TemporaryFile() as log:
            start = time.perf_counter()
            process = subprocess.Popen([*line, "--workers", str(workers)], stdout=log, stderr=log)
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
            if process.returncode:
                log.seek(0)
                raise RuntimeError(log.read().decode()[-2000:])
    return seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def plain_loop(tables: dict[str, Any]) -> float:
    """Seconds for a script that solves the same cases and finds t50 and t90, keeping nothing."""
    campaign = load_campaign(tables)
    with threadpool_limits(1):
        stonecol.solve(campaign.base)  # imports are not counted against the loop
        start = time.perf_counter()
        for number in range(1, campaign.design.count + 1):
            case = campaign.recipe.case(campaign.design.values(number))
            stonecol.solve(case).time_to([0.5, 0.9])
        return time.perf_counter() - start


def speed_table(count: int = 1500) -> Table:
    tables = study(count, model="free-strain")
    loop = plain_loop(tables)
    one, two = (command(tables, workers)[0] for workers in (1, 2))
    rows = [
        ["plain loop", f"{loop:.1f}", "", ""],
        ["campaign, 1 worker", f"{one:.1f}", f"overhead {one / loop - 1:.1%}", "under 10%"],
        ["campaign, 2 workers", f"{two:.1f}", f"{one / two:.2f} times faster", "1.7 or more"],
    ]
    return Table(["run", "seconds", "ratio", "target"], rows, f"{count:,} free-strain cases.")


def memory_table(most: int = 100_000) -> Table:
    counts = [most // 100, most // 10, most]
    runs = [command(study(count, model="terzaghi", milestones=False), 2) for count in counts]
    rows = [
        [f"{count:,}", f"{seconds:.0f}", f"{peak:.0f}", f"{peak / runs[0][1]:.2f}"]
        for count, (seconds, peak) in zip(counts, runs, strict=True)
    ]
    caption = "Terzaghi cases on two workers. The peak is that of the largest process."
    return Table(["cases", "seconds", "peak MB", "ratio"], rows, caption, labels=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--speed-cases", type=int, default=1500)
    parser.add_argument("--memory-cases", type=int, default=100_000)
    sizes = parser.parse_args()
    # Memory first: a child's peak starts from this process's size, which the loop raises.
    show(memory_table(sizes.memory_cases))
    say()
    show(speed_table(sizes.speed_cases))


if __name__ == "__main__":
    main()
