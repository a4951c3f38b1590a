"""Write a reconstruction's tables and the record of its run."""

from __future__ import annotations

import json
import platform
from contextlib import ExitStack
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

from cvchinook import __version__
from cvchinook.errors import InputError
from cvchinook.writing import csv_text, replacing_file

if TYPE_CHECKING:
    from cvchinook.assessment.reconstruction import Reconstruction

FORMAT_VERSION = 1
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


def save(found: Reconstruction, folder: Path) -> list[Path]:
    """Write `FILES`. None replaces an earlier one until all are written, and others are kept."""
    check_folder(folder)
    packages = {name: version(name) for name in ("numpy", "scipy", "pandas", "xarray")}
    record = {
        "format_version": FORMAT_VERSION,
        "command": "reconstruct",
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        **found.record,
        "notes": found.notes,
        "versions": {"cvchinook": __version__, "python": platform.python_version()} | packages,
    }
    mark = {"data": "simulated"} if found.simulated else {}
    texts = [
        csv_text(found.estimates),
        csv_text(found.audit.assign(**mark)),
        csv_text(found.unmatched.assign(**mark)),
        f"{found}\n",
        json.dumps(record, indent=2, ensure_ascii=False, default=int) + "\n",
    ]
    with ExitStack() as replacements:
        for name, text in zip(FILES, texts, strict=True):
            partial = replacements.enter_context(replacing_file(folder / name))
            partial.write_text(text, encoding="utf-8", newline="\n")
    return [folder / name for name in FILES]
