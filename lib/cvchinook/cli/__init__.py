"""The ``cvchinook`` command. Each subcommand imports what it needs when it runs."""

import atexit
import gc
import os
import signal
import sys
from typing import Annotated

import typer

from cvchinook import __version__
from cvchinook.cli import coast, data, reconstruct, report
from cvchinook.errors import InputError, RunError
from cvchinook.terminal import say

_OBJECTS_BETWEEN_COLLECTIONS = 1_000_000

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command("report")(report.report)
app.command("list")(report.list_reports)
app.command("reconstruct")(reconstruct.reconstruct)
app.command("stocks")(reconstruct.stocks)
app.command("new-stock")(reconstruct.new_stock)
app.command("coast")(coast.coast)
app.command("students")(report.students)
app.add_typer(data.app, name="data")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"cvchinook {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Central Valley Chinook salmon science: reports and cohort reconstructions."""


def _spare_needless_work() -> None:
    """Turn off what the libraries do at start-up, which takes as long as a small reconstruction."""
    # The matrices are small, and waiting threads would take cores from kernels and workers.
    for threads in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(threads, "1")
    # Imports make many objects and little garbage, so look for it less often, and not at exit.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    # Typer checks options with Pydantic, which would search every installed package for plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # JupyterLab installs this, and jsonschema then spends seconds on a grammar that we never use.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]


def main() -> None:
    """Run the command. Exit status is 2 for bad input and 1 for any other failure."""
    _spare_needless_work()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # clean up as after Ctrl-C
    try:
        app(prog_name="cvchinook")
    except (InputError, RunError, OSError) as error:
        say(f"Error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
