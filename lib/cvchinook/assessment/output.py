"""Write a reconstruction's files into a folder."""

from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

from cvchinook.errors import InputError
from cvchinook.writing import replacing_file

FILES = ("estimates.csv", "audit.csv", "unmatched_tags.csv", "summary.txt", "run.json")


def check_folder(folder: Path) -> None:
    """Refuse a folder that cannot take the files, or whose report they would spoil."""
    for path in (folder, *folder.parents):
        if path.is_file():
            raise InputError(f"{path} is a file. Choose another --out.")
    if (folder / "notebook.ipynb").exists() and (folder / "run.json").exists():
        raise InputError(f"{folder} holds a report. Choose another --out.")
    for name in FILES:
        if (folder / name).is_dir():
            raise InputError(f"{folder / name} is a folder. Choose another --out.")


def save(texts: Mapping[str, str], folder: Path) -> list[Path]:
    """Write `FILES`. None replaces an earlier one until all are written, and others are kept."""
    check_folder(folder)
    with ExitStack() as replacements:
        for name in FILES:
            partial = replacements.enter_context(replacing_file(folder / name))
            partial.write_text(texts[name], encoding="utf-8", newline="\n")
    return [folder / name for name in FILES]
