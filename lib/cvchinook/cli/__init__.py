"""The ``cvchinook`` command. Each subcommand imports what it needs when it runs."""

import io
import os
import signal
import sys
from typing import Annotated

import typer

from cvchinook import __version__
from cvchinook.cli import coast, data, reconstruct, report
from cvchinook.errors import InputError, RunError
from cvchinook.terminal import say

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
    """Build reports on Central Valley Chinook salmon, and reconstruct cohorts from their tags."""


def _use_one_thread_for_matrices() -> None:
    """Keep idle threads from taking cores from kernels and workers, unless the user sets a number.

    The matrices are small, so more threads would not speed them up.
    """
    for threads in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(threads, "1")


def _escape_what_cannot_be_printed() -> None:
    """Print an escape code for a letter that the output's encoding lacks, as cp1252 lacks most."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def main() -> None:
    """Run the command. Exit status is 2 for bad input and 1 for any other failure."""
    _use_one_thread_for_matrices()
    _escape_what_cannot_be_printed()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # clean up as after Ctrl-C
    try:
        app(prog_name="cvchinook")
    except (InputError, RunError, OSError) as error:
        say(f"Error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    except MemoryError:
        say("Error: the computer ran out of memory. Ask for fewer draws, groups or records.")
        sys.exit(1)
