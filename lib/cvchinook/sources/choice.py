"""Turn ``--data study|example|DIR`` into the files that a study reads."""

import tempfile
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Literal, Protocol

from cvchinook.errors import InputError
from cvchinook.sources.registry import checksum, missing_files, study_files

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

    @property
    def simulated(self) -> bool:
        """Whether the files are simulated, even if they came by way of a user's folder."""
        return self.folder is not None and (self.folder / _MARKER).exists()

    @property
    def complete(self) -> bool:
        """Whether the mirror or the cache has all of the study's public files."""
        return not missing_files(self.datasets)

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
            return self._study_file(upstream) if upstream else None
        found = self._named(name) or (self._named(_stem(upstream)) if upstream else [])
        if len(found) > 1:
            names = " and ".join(path.name for path in found)
            raise InputError(f"{self.folder}: {names} could each be the {name} table. Keep one.")
        if found:
            self.checksums[found[0].name] = checksum(found[0])
        return found[0] if found else None

    def _named(self, name: str) -> list[Path]:
        assert self.folder is not None
        return [
            path
            for path in sorted(self.folder.iterdir())
            if path.suffix.lower() in _TABLE_SUFFIXES and _stem(path.name) == name.lower()
        ]

    def _study_file(self, upstream: str) -> Path:
        (file,) = (
            file
            for file in study_files()
            if file.dataset in self.datasets and file.path.endswith(f"/{upstream}")
        )
        if path := file.locate():
            self.checksums[file.path] = file.sha256
            return path
        raise InputError(f"{file.path} is missing or damaged. Run `cvchinook data fetch`.")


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
        missing = missing_files(study.DATASETS)
        if not missing:
            return DataSource("study", study.DATASETS)
        lack = (
            f"{len(missing)} of the study's files are missing or damaged; run "
            "`cvchinook data fetch`, or set CVCHINOOK_MIRROR to a folder that holds them."
        )
        if choice == "study":
            raise InputError(f"{lack} The first is {missing[0].path}.")
        reason = f"Using simulated example data: {lack}"
    scratch = tempfile.TemporaryDirectory(prefix="cvchinook-example-")
    write_example(study, Path(scratch.name))
    return DataSource("example", study.DATASETS, Path(scratch.name), reason, _scratch=scratch)
