"""One stock's reconstruction as a job for another process, and its saved outcome."""

import hashlib
import io
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from cvchinook.assessment.reconstruction import reconstruct_tables
from cvchinook.assessment.settings import Settings
from cvchinook.code_version import code_version
from cvchinook.errors import InputError, RunError
from cvchinook.writing import write_text

RECONSTRUCTED, SKIPPED, FAILED = "reconstructed", "skipped", "failed"


def packed(table: pd.DataFrame) -> bytes:
    """Make a table small enough to send, and easy to checksum."""
    return table.to_parquet(compression="zstd")


@dataclass(frozen=True)
class StockJob:
    """All that decides one stock's result. It holds the records, so a worker needs no files."""

    hatchery: str
    run: str
    birthday_month: int | None
    years: range
    draws: int
    seed: int
    code: str
    releases: bytes = field(repr=False)
    recoveries: bytes = field(repr=False)

    @property
    def fingerprint(self) -> str:
        """A checksum of every attribute."""
        return hashlib.sha256(repr(self).encode() + self.releases + self.recoveries).hexdigest()


@dataclass(frozen=True)
class Outcome:
    """What became of a stock. Its tables are lists of rows, which JSON can hold exactly."""

    status: str
    reason: str = ""
    estimates: list[dict[str, Any]] = field(default_factory=list)
    audit: list[dict[str, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def reconstruct_job(job: StockJob) -> Outcome:
    """Do a job. A stock whose records cannot support a reconstruction is skipped."""
    if job.code != code_version():
        raise RunError(f"a worker has {code_version()}, but the command has {job.code}")
    try:
        done = reconstruct_tables(
            pd.read_parquet(io.BytesIO(job.releases)),
            pd.read_parquet(io.BytesIO(job.recoveries)),
            Settings(hatcheries=(job.hatchery,), run=job.run, birthday_month=job.birthday_month),
            draws=job.draws,
            seed=job.seed,
            years=job.years,
        )
    except InputError as error:
        return Outcome(SKIPPED, str(error))
    return Outcome(RECONSTRUCTED, "", _rows(done.estimates), _rows(done.audit), done.notes)


def _rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    columns = [table[name].to_numpy(object, na_value=None).tolist() for name in table]
    return [dict(zip(table, row, strict=True)) for row in zip(*columns, strict=True)]


def _saved_file(folder: Path, job: StockJob) -> Path:
    stock = hashlib.sha256(f"{job.hatchery}\n{job.run}".encode()).hexdigest()
    return folder / f"{stock[:16]}.json"


def _checksum(job: StockJob, outcome: Outcome) -> str:
    return hashlib.sha256((job.fingerprint + json.dumps(vars(outcome))).encode()).hexdigest()


def save_outcome(folder: Path, job: StockJob, outcome: Outcome) -> None:
    """Keep an outcome for a later run, in place of any earlier one for the stock."""
    saved = {"job": repr(job), "checksum": _checksum(job, outcome), "outcome": vars(outcome)}
    write_text(_saved_file(folder, job), json.dumps(saved))


def saved_outcome(folder: Path, job: StockJob) -> Outcome | None:
    """Return the outcome of this very job, if an earlier run left it and it is intact."""
    try:
        saved = json.loads(_saved_file(folder, job).read_text("utf-8"))
        outcome = Outcome(**saved["outcome"])
        return outcome if saved["checksum"] == _checksum(job, outcome) else None
    except (OSError, ValueError, KeyError, TypeError):
        return None
