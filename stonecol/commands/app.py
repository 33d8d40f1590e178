import sys
from importlib.util import find_spec
from typing import Annotated

import typer

from cellmodel.errors import InputError
from stonecol import terminal


def command(
    case: Annotated[
        str, typer.Argument(metavar="[CASE]", help="A case file, or the name of a bundled case.")
    ] = "embankment",
    port: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, max=65535, help="By default 8765, or any that is free."),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Work on a case in the browser, with forms, plots and sliders.

    The page is served to this machine alone. It needs the extra `app`.
    """
    if not find_spec("nicegui"):
        raise InputError('the page needs its extra; in the checkout, run: pip install ".[app]"')
    from stonecol.app.server import serve

    serve(case, port, not no_browser, _announce)


def _announce(text: str) -> None:
    (terminal.note if text.startswith("Warning") else terminal.say)(text)
    sys.stdout.flush()
