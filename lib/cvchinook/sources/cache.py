"""Files that are derived from others and kept, each with a receipt that says how it was made."""

from collections.abc import Callable
from pathlib import Path

from cvchinook.sources.registry import checksum
from cvchinook.writing import replacing_file, write_text


def _receipt(copy: Path, recipe: str) -> str:
    return f"{checksum(copy)} {recipe}\n"


def is_current(copy: Path, recipe: str) -> bool:
    """Tell whether a derived file is intact, and was made by this recipe."""
    try:
        return copy.with_suffix(".txt").read_bytes() == _receipt(copy, recipe).encode()
    except OSError:
        return False


def keep(copy: Path, recipe: str, write: Callable[[Path], object]) -> None:
    """Make a derived file, unless it is current. Of several processes, only one does the work."""
    from filelock import FileLock

    copy.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(copy.with_suffix(".lock")):
        if not is_current(copy, recipe):
            with replacing_file(copy) as partial:
                write(partial)
            write_text(copy.with_suffix(".txt"), _receipt(copy, recipe))
