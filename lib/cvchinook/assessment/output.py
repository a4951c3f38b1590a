"""Write a reconstruction's files into a folder."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from cvchinook.errors import InputError
from cvchinook.writing import check_writable, locked, write_together

#: A record that lists no files is from a release that wrote only these.
_FIRST_FILES = ("estimates.csv", "audit.csv", "unmatched_tags.csv", "summary.txt", "run.json")
FILES = (*_FIRST_FILES, "catch.csv", "spawners.csv", "comparison.csv")


def check_folder(folder: Path) -> None:
    """Refuse a folder that cannot take the files, or where they would replace someone else's."""
    check_writable(folder, [folder / name for name in FILES])
    with locked(folder):
        _check_replaceable(folder)


def _check_replaceable(folder: Path) -> None:
    if (folder / "notebook.ipynb").exists() and (folder / "run.json").exists():
        raise InputError(f"{folder} holds a report. Choose another --out.")
    for path in (folder / name for name in FILES):
        if path.is_dir():
            raise InputError(f"{path} is a folder. Choose another --out.")
        if path.exists() and path.name not in _written_before(folder):
            raise InputError(
                f"{path} is not from an earlier reconstruction, so it is kept. Move it, or choose "
                "another --out."
            )


def _written_before(folder: Path) -> Sequence[str]:
    """Return the names of the files of an earlier reconstruction in the folder, if it has one."""
    try:
        record = json.loads((folder / "run.json").read_bytes())
    except (OSError, ValueError):
        return ()
    if not isinstance(record, dict) or record.get("command") != "reconstruct":
        return ()
    return record["files"] if isinstance(record.get("files"), list) else _FIRST_FILES


def save(texts: Mapping[str, str], folder: Path) -> list[Path]:
    """Write all of `FILES`, or none. Any other file in the folder is kept."""
    check_writable(folder, [folder / name for name in FILES])
    with locked(folder):
        _check_replaceable(folder)
        write_together(folder, texts)
    return [folder / name for name in FILES]
