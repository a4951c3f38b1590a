"""The one way to find an input file: in the study data, an example or a user's folder."""

import glob
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path, PurePosixPath
from typing import Any, Literal, Protocol

from cvchinook.errors import InputError
from cvchinook.paths import DATA
from cvchinook.reading import limits
from cvchinook.reading.decoding import as_unicode
from cvchinook.reading.notes import skipped_in
from cvchinook.sources.registry import StudyFile, checksum, missing_files, study_files

FileName = str | PathLike[str]

#: In a stock file, these name one of the study files, and one of the package's own tables.
STUDY, PUBLISHED = "study:", "published:"

_MARKER = "SIMULATED.txt"
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".gz")


class Study(Protocol):
    """What a module under ``cvchinook.studies`` provides."""

    @property
    def DATASETS(self) -> tuple[str, ...]:
        """The datasets in ``data/sources.csv`` that the study reads."""

    def write_example(self, folder: Path) -> None:
        """Write simulated input files, and their true values, into an existing folder."""


@dataclass
class DataSource:
    """The files of one run, with a record of those that were read.

    Attributes
    ----------
    kind
        ``study`` for the public files, ``example`` for simulated ones, ``user`` for a folder.
    reason
        Why this source was chosen, if the user left the choice open.
    checksums
        SHA-256 of every file handed out so far, by name.
    """

    kind: Literal["study", "example", "user"]
    datasets: tuple[str, ...] = ()
    folder: Path | None = None
    reason: str = ""
    checksums: dict[str, str] = field(default_factory=dict)
    _scratch: tempfile.TemporaryDirectory[str] | None = field(default=None, repr=False)
    _paths: dict[str, Path] = field(default_factory=dict, repr=False)

    @property
    def simulated(self) -> bool:
        """Whether the folder, or that of any file read, is marked as simulated."""
        folders = {self.folder, *(path.parent for path in self._paths.values())}
        return any(folder is not None and (folder / _MARKER).exists() for folder in folders)

    @property
    def complete(self) -> bool:
        """Whether the mirror or the cache has all of the study's files, comparisons too."""
        return not missing_files(self.datasets)

    @property
    def notes(self) -> list[str]:
        """Sentences on what the reader skipped in the files so far."""
        return skipped_in(self._paths.values())

    def record(self) -> dict[str, Any]:
        """Return the ``data`` of a run's record."""
        return {
            "source": self.kind,
            "simulated": self.simulated,
            "reason": self.reason,
            "checksums": self.checksums,
        }

    def file(self, name: str, upstream: str | None = None) -> Path:
        """Return the path of an input, or say what is missing.

        Parameters
        ----------
        name
            What the file is called in a user's or example folder, without a suffix.
        upstream
            The end of its path in ``data/sources.csv``. A user's folder may use that name too.
        """
        if path := self.optional_file(name, upstream):
            return path
        place = self.folder or "The study data"
        raise InputError(f"{place}: there is no {name}.csv (or .tsv, .xlsx, .csv.gz).")

    def optional_file(self, name: str, upstream: str | None = None) -> Path | None:
        """Return the path of an input as `file` does, or None if there is no such file."""
        if self.folder is None:
            return self._study_file(upstream, self.datasets) if upstream else None
        tables = self._tables()
        found = [path for path in tables if _stem(path.name) == name.lower()]
        if upstream and not found:
            found = [path for path in tables if _stem(path.name) == _stem(upstream)]
        if len(found) > 1:
            names = " and ".join(path.name for path in found)
            raise InputError(f"{self.folder}: {names} could each be the {name} table. Keep one.")
        return self._recorded(found[0]) if found else None

    def table_names(self) -> list[str]:
        """Return the names of the folder's tables, in lower case and without their suffixes."""
        return [_stem(path.name) for path in self._tables()]

    def starting_with(self, start: str) -> list[Path]:
        """Return the folder's tables whose names start so, in any letter case."""
        found = [path for path in self._tables() if path.name.lower().startswith(start)]
        return [self._recorded(path) for path in found]

    def named(self, name: FileName, folder: Path = Path()) -> Path:
        """Return the file at a path from ``folder``, or ``study:NAME`` or ``published:NAME``."""
        text = str(name)
        if text.startswith(STUDY):
            return self._study_file(text.removeprefix(STUDY))
        if text.startswith(PUBLISHED):
            return self.published(text.removeprefix(PUBLISHED))
        path = folder / Path(name).expanduser()
        if not path.exists():  # a stock file may have been written on Windows
            path = folder / Path(text.replace("\\", "/")).expanduser()
        return self._recorded(path)

    def in_folder_or_here(self, name: str) -> Path:
        """Return a file that a parameter names: in the data folder if it is there."""
        is_in_folder = self.folder is not None and (self.folder / name).is_file()
        return self.named(name, self.folder if self.folder and is_in_folder else Path())

    def matching(self, names: Iterable[FileName], folder: Path = Path()) -> list[Path]:
        """Return the files that some names or ``*`` patterns stand for, each once."""
        paths: dict[Path, Path] = {}
        for name in map(str, names):
            pattern = "*".join(map(glob.escape, name.split("*")))
            matches = sorted(glob.glob(pattern, root_dir=folder))  # noqa: PTH207 (may be absolute)
            for path in (self.named(each, folder) for each in matches or [name]):
                paths.setdefault(path.resolve(), path)
        return list(paths.values())

    def published(self, name: str) -> Path:
        """Return one of the tables of published facts that come with the package."""
        return self._recorded(DATA / "published" / name)

    def note_study_files(self, files: Iterable[StudyFile]) -> None:
        """Record study files that were read, or whose cached copies were."""
        self.checksums.update({file.path: file.sha256 for file in files})

    def _tables(self) -> list[Path]:
        paths = [] if self.folder is None else sorted(self.folder.iterdir())
        return [path for path in paths if path.suffix.lower() in _TABLE_SUFFIXES]

    def _recorded(self, path: Path) -> Path:
        if not path.is_file():
            raise InputError(f"{path}: {'not a file' if path.exists() else 'no such file'}.")
        homes = [home for home in (self.folder, DATA) if home and path.is_relative_to(home)]
        name = as_unicode((path.relative_to(homes[0]) if homes else path).as_posix())
        limits.check_size(path, path.stat().st_size, limits.MAX_BYTES, "bytes")
        try:
            self.checksums[name] = checksum(path)
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
        self._paths[name] = path
        return path

    def _study_file(self, ending: str, datasets: tuple[str, ...] = ()) -> Path:
        found = [file for file in study_files() if file.path.endswith(f"/{ending}")]
        found = [file for file in found if not datasets or file.dataset in datasets]
        if len(found) != 1:
            raise InputError(f"{STUDY}{ending} must name one file in data/sources.csv.")
        if (path := found[0].locate()) is None:
            raise InputError(f"{found[0].path} is missing or damaged. Run `cvchinook data fetch`.")
        self.note_study_files(found)
        return path


def lack_of(missing: list[StudyFile]) -> str:
    """Say that some study files are missing, and how to get them."""
    return (
        f"{len(missing)} of the study's files are missing or damaged; run "
        "`cvchinook data fetch`, or set CVCHINOOK_MIRROR to a folder that holds them."
    )


def _stem(name: str) -> str:
    return PurePosixPath(name.lower().removesuffix(".gz")).stem


def write_example(study: Study, folder: Path) -> None:
    """Write a study's simulated files into ``folder``, with a note that marks them."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / _MARKER).write_text(
        "The files in this folder are simulated, and reports made from them say so.\n"
        "Delete this note and the truth files once the tables hold real data.\n",
        encoding="utf-8",
    )
    study.write_example(folder)


def open_data(choice: str, study: Study) -> DataSource:
    """Choose the files for a study.

    Parameters
    ----------
    choice
        ``study``, ``example``, a folder, or ``auto``: study if present, otherwise example.
    study
        A module under ``cvchinook.studies``.
    """
    if choice not in ("auto", "study", "example"):
        folder = Path(choice).expanduser()
        if not folder.is_dir():
            raise InputError(f"The data must be study, example or a folder; {choice!r} is none.")
        return DataSource("user", study.DATASETS, folder)
    reason = ""
    if choice != "example":
        missing = missing_files(study.DATASETS, inputs_only=True)
        if not missing:
            return DataSource("study", study.DATASETS)
        lack = lack_of(missing)
        if choice == "study":
            raise InputError(f"{lack} The first is {missing[0].path}.")
        reason = f"Using simulated example data: {lack}"
    scratch = tempfile.TemporaryDirectory(prefix="cvchinook-example-")
    write_example(study, Path(scratch.name))
    return DataSource("example", study.DATASETS, Path(scratch.name), reason, _scratch=scratch)
