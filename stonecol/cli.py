"""The command line. Exit status: 0 done and agreed, 1 a check did not pass, 2 bad input."""

import functools
import io
import os
import sys
import warnings
from collections.abc import Callable
from importlib import import_module
from typing import Annotated, Any

import typer

import stonecol
from cellmodel.errors import InputError, StonecolError, ToleranceWarning, options_worded
from stonecol import terminal
from stonecol.commands._flags import as_flag

_ORDER = (
    "examples", "solve", "check", "compare", "section", "stability", "design", "reproduce",
    "field", "readings", "fit", "oedometer", "campaign", "app",
)  # fmt: skip

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        terminal.say(f"stonecol {stonecol.__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Consolidation of soft ground with stone columns, by methods that check each other.

    Start with: stonecol check port-hedland --out report

    Exit status: 0 done and agreed, 1 a check did not pass, 2 bad input.
    """


def _with_exit_status(command: Callable[..., None]) -> Callable[..., None]:
    """Turns our errors and warnings into one line each, with no traceback."""

    @functools.wraps(command)
    def guarded(*args: Any, **kwargs: Any) -> None:
        with warnings.catch_warnings(), options_worded(as_flag):
            warnings.simplefilter("default", ToleranceWarning)
            warnings.showwarning = lambda message, *_, **__: terminal.note(f"Warning: {message}")
            try:
                command(*args, **kwargs)
            except StonecolError as error:
                terminal.note(f"Error: {error}")
                raise typer.Exit(2 if isinstance(error, InputError) else 1) from None
            except KeyboardInterrupt:
                raise typer.Exit(130) from None
            finally:
                sys.stdout.flush()

    return guarded


for _name in _ORDER:
    app.command(_name)(_with_exit_status(import_module(f"stonecol.commands.{_name}").command))


def main() -> None:
    if sys.stdout is None:  # started with no standard output
        sys.stdout = io.StringIO()
    # Redirected output is UTF-8 with plain line ends on every system.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            if not stream.isatty():
                stream.reconfigure(encoding="utf-8", newline="\n")
            stream.reconfigure(errors="replace")  # a terminal may lack a letter of the title
    try:
        app(prog_name="stonecol")
    except OSError as error:  # such as a full disk behind standard output
        terminal.note(f"Error: {error.filename or 'output'}: {error.strerror or error}")
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or the flush at exit fails again
        sys.exit(1)
