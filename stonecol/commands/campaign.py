import sys
from pathlib import Path
from typing import Annotated

import typer

from cellmodel.errors import InputError
from stonecol import terminal
from stonecol.commands import UsUnitsOption


def command(
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE",
            help="A campaign file, or closure, embankment, validity, verification or "
            "verification-real-ground.",
        ),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder for results and the report.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Processes to use; one a core by default.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's cluster.")
    ] = None,
    show: Annotated[
        bool, typer.Option("--print", help="Print a bundled campaign to start from.")
    ] = False,
    us_units: UsUnitsOption = False,
) -> None:
    """Run many variations of a case, and report on them all.

    The same command resumes a run that was stopped. The exit status is 1 if a case failed,
    methods disagreed, an error estimate was exceeded or a tolerance was not reached.

    Start with: stonecol campaign embankment --print > study.toml
    """
    if show:
        from compare.campaigns.definition.loading import campaign_text

        sys.stdout.write(campaign_text(file))
        return
    if out is None:
        raise InputError("is missing; name a folder for the results", "--out")
    try:
        from compare.campaigns.runner import campaign

        with terminal.showing_progress():
            found = campaign(file, out, workers=workers, scheduler=scheduler, us_units=us_units)
    except KeyboardInterrupt:
        terminal.note("Stopped. Finished cases are kept, and the same command resumes.")
        raise typer.Exit(130) from None
    try:
        terminal.present(found, None, us_units)
    finally:
        if kept := found.summary["cases"] - found.ran:
            terminal.note(f"Resumed: {kept:,} finished cases were kept and {found.ran:,} were run.")
        terminal.note(f"Report: {out / 'report.html'}")
