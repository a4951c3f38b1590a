"""Write files so that a failure loses nothing and a spreadsheet runs nothing."""

from __future__ import annotations

import hashlib
import os
import re
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cvchinook.errors import InputError, RunError
from cvchinook.terminal import say

if TYPE_CHECKING:
    import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
#: The name of a new file that is not yet in its place, or of an earlier one that was moved aside.
_TEMPORARY = re.compile(r"\.(?P<name>.+)\.[0-9a-f]{8}\.(?P<kind>partial|previous)")
#: This file exists only while several files are being moved in. It lists those that replace none.
_JOURNAL = ".cvchinook-journal"
_PATIENCE_SECONDS = 3.0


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
    """Replace several files in a `locked` folder with UTF-8 text: all of them, or else none."""
    partials = {folder / name: _sibling(folder / name) for name in texts}
    try:
        for path, partial in partials.items():
            partial.write_text(texts[path.name], "utf-8", "backslashreplace", newline="\n")
        _move_in(folder, partials)
    finally:
        _recover(folder)


@contextmanager
def filling_folder(folder: Path) -> Iterator[Path]:
    """Yield a temporary folder whose contents go into the empty ``folder`` if the block ends."""
    with locked(folder):
        require_empty(folder)
        partial = _sibling(folder / "new")
        try:
            partial.mkdir()
            yield partial
            _move_in(folder, {folder / path.name: path for path in partial.iterdir()})
        finally:
            _recover(folder)


def _move_in(folder: Path, partials: Mapping[Path, Path]) -> None:
    """Move finished files to their places. Until the journal is deleted, `_recover` undoes this."""
    added = [
        _journal_entry(partial, path) for path, partial in partials.items() if not path.exists()
    ]
    write_text(folder / _JOURNAL, "\n".join(added))
    for path, partial in partials.items():
        try:
            if path.exists():
                path.replace(_sibling(path).with_suffix(".previous"))
            partial.replace(path)
        except OSError as error:
            raise _in_use(path, error) from None
    (folder / _JOURNAL).unlink()


def _journal_entry(file: Path, place: Path) -> str:
    """Identify a file by its time as well as its name, so that one edited since is not deleted."""
    return f"{file.lstat().st_mtime_ns} {place.name}"


@contextmanager
def replacing_folder(folder: Path) -> Iterator[Path]:
    """Yield an empty folder that takes the place of ``folder`` if the block succeeds.

    The parent of ``folder`` should be `locked`.
    """
    partial, previous = _sibling(folder), _sibling(folder).with_suffix(".previous")
    partial.mkdir()
    try:
        yield partial
        if folder.exists():
            check_writable(folder, folder.rglob("*.csv"))
            folder.rename(previous)
        partial.rename(folder)
        with suppress(OSError):  # a partial folder is known to be disposable, even if half deleted
            previous.rename(partial)
    finally:
        if previous.exists() and not folder.exists():
            previous.rename(folder)
        _delete(partial)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep this user's other runs out of a folder, and undo any write that was cut short there.

    A second run waits its turn. The lock is a file in the system's temporary folder, so nothing is
    added to ``folder``, which need not exist. Killing the process releases the lock.
    """
    from filelock import FileLock, Timeout

    user = os.getuid() if hasattr(os, "getuid") else ""
    # Windows and macOS ignore letter case in a path.
    name = hashlib.sha256(os.fsencode(f"{user} {os.path.realpath(folder)}".casefold())).hexdigest()
    lock = FileLock(Path(tempfile.gettempdir(), f"cvchinook-{name[:16]}.lock"))
    try:
        lock.acquire(timeout=_PATIENCE_SECONDS)
    except Timeout:
        say(f"Waiting for another run to finish writing in {folder}.")
        lock.acquire()
    try:
        for message in _recover(folder):
            say(message)
        yield
    finally:
        lock.release()


def _recover(folder: Path) -> list[str]:
    """Undo an unfinished write and clear away temporary files. Return what the user should know."""
    if not folder.is_dir():
        return []
    messages, journal = [], folder / _JOURNAL
    unfinished = journal.exists()
    added = journal.read_text("utf-8", "replace").splitlines() if unfinished else []
    for path in sorted(folder.iterdir()):
        if not (match := _TEMPORARY.fullmatch(path.name)):
            if added and _journal_entry(path, path) in added:
                _delete(path)
            continue
        place = folder / match["name"]
        if match["kind"] == "partial":
            _delete(path)
        elif not place.exists() or (unfinished and path.is_file()):
            path.replace(place)
            messages.append(f"Restored {place}, which an interrupted run had moved aside.")
        elif path.is_dir():  # it may hold the only copy of files that the user added
            spares = (folder / f"recovered-{number}" for number in count(1))
            spare = next(each for each in spares if not each.exists())
            spare.mkdir()
            path.rename(spare / place.name)
            messages.append(
                f"An interrupted run left an earlier {place.name}. It is now in {spare}."
            )
        else:
            _delete(path)
    if unfinished:
        journal.unlink()
    return messages


def _delete(path: Path) -> None:
    """Delete a file or a folder if possible. Whatever is left, the next run tries again."""
    with suppress(OSError):
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path, ignore_errors=True)
        else:
            path.unlink()
