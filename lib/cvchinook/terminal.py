"""Messages and progress bars, on standard error. Rich loads only when there is one to show."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console
    from rich.progress import Progress

_PATIENCE_SECONDS = 0.3


@cache
def _console() -> Console:
    from rich.console import Console

    # No markup: file names and other users' text are printed as they are.
    return Console(stderr=True, markup=False, highlight=False, soft_wrap=True, emoji=False)


def say(message: str) -> None:
    """Print a message, above any progress bars."""
    _console().print(message)


def progress_bars() -> Progress:
    """Return a set of progress bars that clears itself when the work is done."""
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    console = _console()
    return Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        console=console,
        transient=True,
        disable=not (console.is_terminal or console.is_jupyter),
    )


@contextmanager
def bar_if_slow(description: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a function of (done, total) that shows a bar once the work has taken a while."""
    start = time.monotonic()
    bars: Progress | None = None

    def report(done: int, total: int) -> None:
        nonlocal bars
        if bars is None and time.monotonic() - start >= _PATIENCE_SECONDS:
            bars = progress_bars()
            bars.add_task(description, total=total)
            bars.start()
        if bars is not None:
            bars.update(bars.task_ids[0], completed=done)

    try:
        yield report
    finally:
        if bars is not None and not bars.disable:
            bars.stop()
