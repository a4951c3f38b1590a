"""Where the bundled notebooks and tables, the cache and the mirror are."""

import os
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parents[1]

NOTEBOOKS = _ROOT / "notebooks"
DATA = _ROOT / "data"
DOCS = _ROOT / "docs"
#: The pages of ``docs/`` that are part of the book.
BOOK_PAGES = (DOCS / "glossary.md", DOCS / "bibliography.md")


def cache_folder() -> Path:
    """Return the folder for downloads and derived caches: ``CVCHINOOK_CACHE`` if it is set."""
    if folder := os.environ.get("CVCHINOOK_CACHE"):
        return Path(folder).expanduser().resolve()
    import platformdirs

    return platformdirs.user_cache_path("cvchinook")


def mirror_folder() -> Path | None:
    """Return the folder that ``CVCHINOOK_MIRROR`` names, if any."""
    folder = os.environ.get("CVCHINOOK_MIRROR")
    return Path(folder).expanduser().resolve() if folder else None
