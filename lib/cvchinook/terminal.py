"""Messages and progress bars, on standard error."""

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

# No markup: file names and other users' text are printed as they are.
console = Console(stderr=True, markup=False, highlight=False, soft_wrap=True, emoji=False)


def progress_bars() -> Progress:
    """Return a set of progress bars that clears itself when the work is done."""
    return Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        console=console,
        transient=True,
        disable=not (console.is_terminal or console.is_jupyter),
    )
