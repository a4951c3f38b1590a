"""Which stocks to reconstruct, and each one's share of the records."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from cvchinook.coast.job import StockJob, packed
from cvchinook.code_version import code_version
from cvchinook.errors import InputError
from cvchinook.estimates import MOST_DRAWS
from cvchinook.rmis import coastwide, layouts, tag_codes
from cvchinook.rmis.layouts import CODE
from cvchinook.rmis.releases import from_hatcheries, list_stocks
from cvchinook.rmis.rules import run_name
from cvchinook.sources import DataSource

_HATCHERY = "hatchery_location_name"


@dataclass(frozen=True)
class Options:
    """What applies to every stock.

    Attributes
    ----------
    min_tags
        Stocks with fewer recovered tags are skipped.
    birthdays
        Months by (hatchery, run), where a hatchery of None means all.
    """

    draws: int
    seed: int
    min_tags: int
    birthdays: Mapping[tuple[str | None, str], int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not 0 <= self.draws <= MOST_DRAWS:
            raise InputError(f"--draws must be 0 to {MOST_DRAWS:,}; got {self.draws:,}.")


def parse_birthdays(texts: Iterable[str]) -> dict[tuple[str | None, str], int]:
    """Read ``RUN=MONTH`` and ``HATCHERY:RUN=MONTH``."""
    birthdays: dict[tuple[str | None, str], int] = {}
    for text in texts:
        stock, _, month = text.rpartition("=")
        hatchery, _, run = stock.rpartition(":")
        if not run or month.strip().lstrip("0") not in map(str, range(1, 13)):
            raise InputError(
                "Write a birthday as RUN=MONTH or HATCHERY:RUN=MONTH, with a month from 1 to 12, "
                f"such as spring=5; got {text!r}."
            )
        key = (layouts.plain_name(hatchery) or None, run_name(run))
        if birthdays.setdefault(key, int(month)) != int(month):
            raise InputError(f"{stock.strip()} is given two birthdays.")
    return birthdays


@dataclass(frozen=True)
class Records:
    """The releases and recoveries of many stocks, and where they came from."""

    releases: pd.DataFrame
    recoveries: pd.DataFrame
    years: range
    files: DataSource

    @property
    def simulated(self) -> bool:
        """Whether any of the files was simulated."""
        return self.files.simulated

    @classmethod
    def of_study(cls) -> "Records":
        """Read the coastwide study data."""
        files = DataSource("study", coastwide.DATASETS)
        used = [each.name for each in layouts.RECOVERIES if each.name in coastwide.RECOVERY_COLUMNS]
        used.remove("recovery_location_name")  # only a stock file's rules read it
        try:
            described = [*(each.name for each in layouts.RELEASES), "release_location_state"]
            tables = coastwide.releases(files, described), coastwide.recoveries(files, columns=used)
        except InputError as error:
            raise InputError(f"{error} Or give your own --releases and --recoveries.") from None
        return cls(*tables, coastwide.years(), files)

    @classmethod
    def of_files(cls, releases: Path, recoveries: Sequence[Path]) -> "Records":
        """Read a user's RMIS exports."""
        files = DataSource("user")
        released = layouts.read_releases(files.named(releases))
        recovered = layouts.read_recoveries(files.matching(recoveries))
        years = range(recovered["run_year"].min(), recovered["run_year"].max() + 1)
        return cls(released, recovered, years, files)


def stock_seed(seed: int, hatchery: str, run: str) -> int:
    """Give each stock draws of its own, which depend on no other stock and on no worker."""
    digest = hashlib.sha256(f"{seed}\n{hatchery}\n{run}".encode()).digest()
    return int.from_bytes(digest[:4], "big")


class Plan:
    """The stocks in some records.

    Attributes
    ----------
    stocks
        One row a stock, with the ``reason`` for skipping it, or an empty one.
    unplaced
        The number of recoveries with a tag code that belong to none of the stocks.
    """

    def __init__(self, records: Records, options: Options) -> None:
        self.records, self.options = records, options
        releases, codes = records.releases, records.recoveries["tag_code"]
        stocks = list_stocks(releases)
        if stocks.empty:
            place = releases.attrs.get("file", "The releases")
            raise InputError(f"{place}: no tagged release has both a {_HATCHERY} and a run.")
        release = tag_codes.match_codes(codes, releases[CODE])["release"].to_numpy()
        matched = np.flatnonzero(release >= 0)
        found = pd.Series(np.bincount(release[matched], minlength=len(releases)), releases[CODE])
        by_code = found.groupby(level=0).sum()
        stocks["tags"] = [by_code[list(set(own))].sum() for own in stocks.pop("tag_codes")]
        self._stated_birthdays = self._birthdays(stocks)
        stocks["birthday_month"] = self._stated_birthdays.fillna(stocks["birthday_month"])
        stocks["seed"] = [stock_seed(options.seed, s.hatchery, s.run) for s in stocks.itertuples()]
        too_few = f"fewer than {options.min_tags:,} recovered tags"
        stocks["reason"] = np.where(stocks["tags"] < options.min_tags, too_few, "")
        self.stocks = stocks[
            ["hatchery", "run", "state", "birthday_month", "tags", "seed", "reason"]
        ]
        self.unplaced = int(codes.notna().sum() - stocks["tags"].sum())
        self._hatchery = layouts.by_value(releases[_HATCHERY], layouts.plain_name)
        owner = self._hatchery.array.take(release[matched])
        self._recovered = pd.Series(matched, matched).groupby(owner).groups

    def _birthdays(self, stocks: pd.DataFrame) -> pd.Series:
        months = pd.Series(pd.NA, stocks.index, "Int64")
        # Whole runs come first, so that a hatchery's own birthday prevails.
        stated = sorted(self.options.birthdays.items(), key=lambda item: bool(item[0][0]))
        for (hatchery, run), month in stated:
            chosen = stocks["run"] == run
            if hatchery:
                from_hatcheries(self.records.releases, (hatchery,))  # suggests close names
                chosen &= stocks["hatchery"] == hatchery
                if not chosen.any():
                    raise InputError(f"--birthday: {hatchery} has no tagged {run} run.")
            months = months.mask(chosen, month)
        return months

    @property
    def wanted(self) -> pd.DataFrame:
        """The stocks to try, largest first so that no worker is left alone with a long one."""
        return self.stocks[self.stocks["reason"] == ""].sort_values(
            "tags", ascending=False, kind="stable"
        )

    def jobs(self) -> Iterator[StockJob]:
        """Cut out each stock's records when a worker is ready for them.

        A stock gets all of its hatchery's records, as in ``cvchinook reconstruct --hatchery``.
        """
        # Arrow filters a table in pieces, where pandas would first join them for every stock.
        recoveries = pa.Table.from_pandas(self.records.recoveries, preserve_index=False)
        for stock in self.wanted.itertuples():
            own, month = np.zeros(len(recoveries), bool), self._stated_birthdays[stock.Index]
            own[self._recovered[stock.hatchery]] = True
            yield StockJob(
                hatchery=stock.hatchery,
                run=stock.run,
                birthday_month=None if pd.isna(month) else int(month),
                years=self.records.years,
                draws=self.options.draws,
                seed=int(stock.seed),
                code=code_version(),
                releases=packed(self.records.releases[self._hatchery == stock.hatchery]),
                recoveries=packed(recoveries.filter(own).to_pandas()),
            )
