"""Prints every table, and draws error against time in out/bench."""

from pathlib import Path

from benchmarks.back_analysis import fit_table
from benchmarks.continuum import continuum_table
from benchmarks.opengeosys import opengeosys_table
from benchmarks.page import slider_table
from benchmarks.precision import precision_figure
from benchmarks.real_ground import real_ground_table
from benchmarks.scaling import scaling_table, start_table
from benchmarks.section import search_table, section_table
from benchmarks.speed import baseline_run, speed_table
from benchmarks.strip import strip_table
from stonecol.terminal import say, show
from stonecol_io.reports.drawing import render


def main() -> None:
    base = baseline_run()
    show(speed_table(*base))
    say()
    show(real_ground_table(base[0]))
    say()
    show(continuum_table())
    others = (opengeosys_table, strip_table, search_table, section_table, fit_table, start_table)
    for table in (*others, scaling_table, slider_table):
        say()
        show(table())
    plot = Path("out/bench/error-against-time.png")
    plot.parent.mkdir(parents=True, exist_ok=True)
    plot.write_bytes(render(precision_figure(*base))["png"])
    say(f"\nError against time: {plot}")


if __name__ == "__main__":
    main()
