"""Write files so that a failure loses nothing and a spreadsheet runs nothing."""

from __future__ import annotations

import os
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cvchinook.errors import InputError, RunError

if TYPE_CHECKING:
    import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _as_text(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    is_formula = isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{value}" if is_formula else value


def csv_text(table: pd.DataFrame) -> str:
    """Return a table as CSV without its index, with text kept inert in a spreadsheet."""
    safe = table.copy()
    for column in safe.select_dtypes(exclude=["number", "bool"]):
        safe[column] = safe[column].astype(object).map(_as_text)
    return safe.rename(columns=_as_text).to_csv(
        index=False, lineterminator="\n", float_format="%.12g"
    )


def require_empty(folder: Path) -> None:
    """Refuse a folder that holds anything, since what it holds may be someone's work."""
    if folder.is_file() or (folder.exists() and any(folder.iterdir())):
        raise InputError(f"{folder} is not empty. Name a new folder.")


def _sibling(path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path.with_name(f".{path.name}.{secrets.token_hex(4)}.partial")


@contextmanager
def replacing_file(path: Path) -> Iterator[Path]:
    """Yield a temporary path that takes the place of ``path`` if the block succeeds."""
    partial = _sibling(path)
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Replace a file with UTF-8 text in one step."""
    with replacing_file(path) as partial:
        partial.write_text(text, "utf-8", "backslashreplace", newline="\n")


def check_writable(folder: Path, files: Iterable[Path] = ()) -> None:
    """Refuse, before any work, a folder that cannot be written or a file that is open elsewhere."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"{nearest} is a file. Choose another --out.")
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        cause = f"{nearest} cannot be written: {error.strerror}."
        raise InputError(f"{cause} Choose another --out.") from None
    for path in files:
        try:
            if path.is_file() and os.access(path, os.W_OK):  # a read-only file can still be moved
                path.open("r+b").close()  # Windows refuses this while Excel has the file
        except OSError as error:
            raise _in_use(path, error) from None


def _in_use(path: Path, error: OSError) -> RunError:
    return RunError(
        f"{path} cannot be replaced: {error.strerror}. If it is open in another program, close "
        "it and run again. The earlier output is as it was."
    )


def write_together(folder: Path, texts: Mapping[str, str]) -> None:
    """Replace several files in a folder with UTF-8 text: all of them, or else none."""
    partials = {folder / name: _sibling(folder / name) for name in texts}
    earlier: dict[Path, Path] = {}
    try:
        for path, partial in partials.items():
            partial.write_text(texts[path.name], "utf-8", "backslashreplace", newline="\n")
        try:
            for path, partial in partials.items():
                earlier[path] = partial.with_suffix(".previous")
                if path.exists():
                    path.replace(earlier[path])
                partial.replace(path)
        except BaseException as error:
            _put_back(earlier, partials)
            if isinstance(error, OSError):
                raise _in_use(path, error) from None
            raise
        for previous in earlier.values():
            previous.unlink(missing_ok=True)
    finally:
        for partial in partials.values():
            partial.unlink(missing_ok=True)


def _put_back(earlier: Mapping[Path, Path], partials: Mapping[Path, Path]) -> None:
    for path, previous in earlier.items():
        if previous.exists():
            previous.replace(path)
        elif not partials[path].exists():  # the new file went in where there was none
            path.unlink(missing_ok=True)


@contextmanager
def replacing_folder(folder: Path) -> Iterator[Path]:
    """Yield an empty folder that takes the place of ``folder`` if the block succeeds."""
    partial, previous = _sibling(folder), _sibling(folder).with_suffix(".previous")
    partial.mkdir()
    try:
        yield partial
        if folder.exists():
            check_writable(folder, folder.rglob("*.csv"))
            folder.rename(previous)
        partial.rename(folder)
    finally:
        if previous.exists() and not folder.exists():
            previous.rename(folder)
        shutil.rmtree(partial, ignore_errors=True)
        shutil.rmtree(previous, ignore_errors=True)
