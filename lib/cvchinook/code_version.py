"""Identify the library's code, so that nothing computed by other code is reused."""

import hashlib
from functools import cache
from pathlib import Path

import numpy as np

from cvchinook import __version__


def source_digest(folder: Path) -> str:
    """Return a checksum of the names and text of all Python files under a folder."""
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.py")):
        digest.update(f"{name}\0{(folder / name).read_text('utf-8')}\0".encode())
    return digest.hexdigest()


@cache
def code_version() -> str:
    """Name this code, and the NumPy whose draws it uses.

    Every file counts. A list of those that matter would go stale when one of them moved.
    """
    digest = source_digest(Path(__file__).parent)
    return f"cvchinook {__version__} ({digest[:12]}), NumPy {np.__version__}"
