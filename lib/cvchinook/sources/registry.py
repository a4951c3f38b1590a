"""The pinned list of public files, and where a verified copy of each one lies."""

import csv
import hashlib
import time
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

from cvchinook.paths import DATA, cache_folder, mirror_folder

#: A file may change again within its time stamp's resolution, so a newer one is always read.
_SETTLED_SECONDS = 3


def checksum(path: Path) -> str:
    """Return a file's SHA-256. One that has not changed is read only once by a process."""
    facts = path.stat()
    if time.time() - max(facts.st_mtime, facts.st_ctime) < _SETTLED_SECONDS:
        return _read_checksum(path)
    return _known_checksum(path.absolute(), facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns)


def _read_checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@lru_cache(maxsize=1024)
def _known_checksum(path: Path, *stamp: int) -> str:
    return _read_checksum(path)


@dataclass(frozen=True)
class StudyFile:
    """One row of ``data/sources.csv``.

    ``role`` is ``input`` for raw data and ``reference`` for the authors' own results, which
    serve only for comparison. A file inside a zip archive names its ``member``, and
    ``download_sha256`` is then the archive's checksum.
    """

    dataset: str
    role: str
    path: str
    url: str
    member: str
    download_sha256: str
    sha256: str
    licence: str

    @property
    def is_input(self) -> bool:
        """Whether any estimate rests on the file."""
        return self.role == "input"

    @property
    def cached(self) -> Path:
        """Where the download is kept."""
        return cache_folder() / "study" / self.path

    def is_at(self, path: Path) -> bool:
        """Tell whether ``path`` holds exactly this file."""
        return path.is_file() and checksum(path) == self.sha256

    def locate(self) -> Path | None:
        """Return a verified copy from the mirror or the cache, or None."""
        mirror = mirror_folder()
        if mirror and self.is_at(mirror / self.path):
            return mirror / self.path
        return self.cached if self.is_at(self.cached) else None


@cache
def study_files() -> tuple[StudyFile, ...]:
    """Return every file in ``data/sources.csv``."""
    with (DATA / "sources.csv").open(encoding="utf-8", newline="") as file:
        return tuple(StudyFile(**row) for row in csv.DictReader(file))


def missing_files(datasets: Iterable[str], *, inputs_only: bool = False) -> list[StudyFile]:
    """Return the datasets' files that neither the mirror nor the cache holds intact."""
    wanted = set(datasets)
    files = [file for file in study_files() if file.dataset in wanted]
    return [file for file in files if (file.is_input or not inputs_only) and not file.locate()]
