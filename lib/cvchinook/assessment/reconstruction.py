"""One stock's screened records in, estimates and audit out."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from cvchinook.assessment import output, summary
from cvchinook.assessment.basins import spawners_by_place
from cvchinook.assessment.catch_table import catch_table
from cvchinook.assessment.comparison import compare_groups
from cvchinook.assessment.estimation import estimate
from cvchinook.assessment.fishing_rules import FittedLengths, fitted_lengths
from cvchinook.assessment.preparation import prepare, require_scales
from cvchinook.assessment.settings import Settings
from cvchinook.cohort import (
    CORRECTED,
    PUBLISHED,
    Conventions,
    NaturalRun,
    Result,
    Stock,
    Uncertainty,
)
from cvchinook.cohort.bootstrap import Progress, Seed
from cvchinook.cohort.conventions import CHAPTER_SWITCHES
from cvchinook.rmis import Screened, screen
from cvchinook.run_record import record_text, run_record
from cvchinook.sources import DataSource
from cvchinook.writing import csv_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NAMES = {CORRECTED: "corrected", PUBLISHED: "published"}
_RECORDED_ASSUMPTIONS = (
    *("birthday_month", "oldest_age", "oldest_reported_age", "natural_mortality"),
    *("drop_off_mortality", "minimum_legal_share", "youngest_spawner_age", "river_catch_escapes"),
    *("shared_contact_ages", "natural_river_catch", "closed_years"),
)
_RECORDED_SETTINGS = (
    *("last_run_year", "unsampled_years", "tagged_share", "blank_expansions", "counted_fisheries"),
    *("carry_limits_forward", "landed_fish_are_legal", "strata", "oldest_scale_age"),
    *("escapement_by_date", "where", "tag_codes", "by"),
)


@dataclass(frozen=True, eq=False, repr=False)
class Reconstruction:
    """A stock's estimates, and an account of the records behind them. ``print`` summarizes it.

    Attributes
    ----------
    estimates
        One number a row, in the columns of ``estimates.csv``.
    audit
        The ``rows``, ``tags`` and ``fish`` of each input ``table``, by ``outcome`` and ``reason``.
        The rows that are used, repaired and left out add up to those read.
    notes
        Sentences on what was assumed or looks wrong.
    unmatched
        The recovered tag codes that identify no single release, with their numbers of rows.
    result
        Every draw, and the flags.
    record
        The settings and the sources of the run, as ``run.json`` holds them.
    stock, tags, released, run_years, natural
        What the pipeline's steps were given, so that they can be taken again one at a time.
    origin
        What the group ``hatchery`` holds: ``hatchery`` fish, ``wild`` ones, or both (``tagged``).
    groups
        The names of the groups of releases that ``by`` gave.
    birthdays
        The main rates with the birthday up to two months earlier or later.
    """

    estimates: pd.DataFrame
    audit: pd.DataFrame
    notes: list[str]
    unmatched: pd.DataFrame
    tags: pd.DataFrame
    stock: Stock
    result: Result
    record: dict[str, Any] = field(default_factory=dict)
    released: pd.Series | None = None
    run_years: list[int] | None = None
    natural: NaturalRun | None = None
    origin: str = "hatchery"
    groups: list[str] = field(default_factory=list)
    birthdays: pd.DataFrame = field(default_factory=pd.DataFrame)
    conventions: Conventions = CORRECTED

    @cached_property
    def catch(self) -> pd.DataFrame:
        """Fish landed and killed by year, age, fishery, area and month, as in ``catch.csv``."""
        return catch_table(self.stock, self.tags, self.conventions)

    @cached_property
    def comparison(self) -> pd.DataFrame:
        """The differences between the ``groups``, as in ``comparison.csv``."""
        return compare_groups(self.result, self.estimates, self.groups)

    @cached_property
    def spawners(self) -> pd.DataFrame:
        """The escapement at each place over all broods, as in ``spawners.csv``."""
        return spawners_by_place(self.stock, self.tags, self.conventions)

    @property
    def simulated(self) -> bool:
        """Whether any of the files was simulated."""
        return bool(self.record.get("data", {}).get("simulated"))

    def __repr__(self) -> str:
        return summary.text(self)

    def _repr_html_(self) -> str:
        return summary.html(self)

    def plot(self, quantity: str, *groups: str, **where: Any) -> Figure:
        """Draw one quantity by year, as `Result.plot` does."""
        return self.result.plot(quantity, *groups, **where)

    def save(self, folder: str | Path) -> list[Path]:
        """Write the tables and the record into a folder, as the command does."""
        record = run_record(
            self.record["parameters"],
            self.record.get("seed"),
            self.record.get("data", {}),
            command="reconstruct",
            notes=self.notes,
            files=output.FILES,
        )
        mark = {"data": "simulated"} if self.simulated else {}
        texts = {
            "estimates.csv": csv_text(self.estimates),
            "catch.csv": csv_text(self.catch.assign(**mark)),
            "spawners.csv": csv_text(self.spawners.assign(**mark)),
            "comparison.csv": csv_text(self.comparison),
            "audit.csv": csv_text(self.audit.assign(**mark)),
            "unmatched_tags.csv": csv_text(self.unmatched.assign(**mark)),
            "summary.txt": f"{self}\n",
            "run.json": record_text(record),
        }
        return output.save(texts, Path(folder))


def reconstruct_tables(
    releases: pd.DataFrame,
    recoveries: pd.DataFrame,
    settings: Settings | None = None,
    *,
    years: range | None = None,
    **options: Any,
) -> Reconstruction:
    """Screen RMIS tables as `screen` does, and then call `reconstruct_records` with ``options``."""
    settings = settings or Settings()
    records = screen(releases, recoveries, settings, years=years)
    return reconstruct_records(records, settings, fitted_lengths(records, settings), **options)


def reconstruct_records(
    records: Screened,
    settings: Settings,
    lengths: FittedLengths | None,
    *,
    draws: int = 1000,
    seed: Seed = 0,
    conventions: Conventions = CORRECTED,
    files: DataSource | None = None,
    progress: Progress | None = None,
) -> Reconstruction:
    """Reconstruct one stock. ``files`` are where its records came from, for the run's record."""
    prepared = prepare(records, settings, lengths)
    require_scales(prepared, settings)
    stock = replace(prepared.stock, simulated=files is not None and files.simulated)
    uncertainty = settings.uncertainty or Uncertainty.usual(conventions)
    done = estimate(
        records,
        settings,
        replace(prepared, stock=stock),
        conventions,
        uncertainty=uncertainty,
        draws=draws,
        seed=seed,
        progress=progress,
    )
    parameters = _parameters(settings, records, stock) | {
        "home_basin": done.homes.starts,
        "draws": draws,
        "uncertainty": vars(uncertainty),
        "conventions": _NAMES.get(conventions, vars(conventions)),
    }
    notes = [*prepared.notes, *done.notes, *_on_switches(conventions)]
    return Reconstruction(
        estimates=done.result.estimates(),
        audit=prepared.audit,
        notes=notes + (files.notes if files else []),
        unmatched=records.unmatched,
        tags=done.tags,
        stock=stock,
        result=done.result,
        record={"parameters": parameters, "seed": seed, "data": files.record() if files else {}},
        released=prepared.released,
        run_years=prepared.river.sampled,
        natural=prepared.natural,
        origin=records.origin,
        groups=done.groups,
        birthdays=done.birthdays,
        conventions=conventions,
    )


def _on_switches(conventions: Conventions) -> list[str]:
    off = [name for name in CHAPTER_SWITCHES if not getattr(conventions, name)]
    if not off:
        return []
    return [
        "The published forms of these conventions apply only in the winter-run and fall-run "
        f"reports: {', '.join(off)}. This reconstruction uses their corrected forms, so it does "
        "not reproduce the numbers in those papers."
    ]


def _parameters(settings: Settings, records: Screened, stock: Stock) -> dict[str, Any]:
    of_rules = [name for name, value in vars(settings).items() if isinstance(value, pd.DataFrame)]
    return {
        "name": stock.name,
        "hatcheries": records.hatcheries,
        "run": records.run,
        "broods": [stock.broods[0], stock.broods[-1]],
        **{name: getattr(stock, name) for name in _RECORDED_ASSUMPTIONS},
        **{name: getattr(settings, name) for name in _RECORDED_SETTINGS},
        "fisheries": dict(settings.fisheries),
        "fitted_lengths": settings.fitted_lengths and vars(settings.fitted_lengths),
        "tables": sorted([*settings.tables, *of_rules]),
    }
