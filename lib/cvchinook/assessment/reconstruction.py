"""One stock's release and recovery tables in, estimates and audit out. No file is touched."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cvchinook.assessment import extent, output, river_tables, summary
from cvchinook.assessment.coverage import coverage, with_cautions
from cvchinook.assessment.recoveries import GROUNDS, Screened, screen
from cvchinook.assessment.releases import Releases, choose
from cvchinook.assessment.settings import Settings
from cvchinook.cohort import CORRECTED, Conventions, Result, Stock, Uncertainty, reconstruct_cohorts
from cvchinook.cohort.bootstrap import Progress, Seed
from cvchinook.cohort.fishing import with_fishing_rules
from cvchinook.cohort.recoveries import OCEAN
from cvchinook.rmis import fisheries

_TAG_COLUMNS = ["brood_year", "fate", "run_year", "year", "month", "age", "fishery", "group"]
_TAG_COLUMNS += ["area", "recovery_location_code", "expansion", "tagged_share"]


@dataclass(frozen=True, eq=False, repr=False)
class Reconstruction:
    """A stock's estimates, and an account of the records behind them. ``print`` summarises it.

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
    tags
        The recoveries that count, as the engine took them.
    stock, result
        The engine's description of the stock, and every draw.
    record
        The settings and the sources of the run, as ``run.json`` holds them.
    """

    estimates: pd.DataFrame
    audit: pd.DataFrame
    notes: list[str]
    unmatched: pd.DataFrame
    tags: pd.DataFrame
    stock: Stock
    result: Result
    record: dict[str, Any] = field(default_factory=dict)

    @property
    def simulated(self) -> bool:
        """Whether any of the files was simulated."""
        return bool(self.record.get("data", {}).get("simulated"))

    def __repr__(self) -> str:
        return summary.text(self)

    def save(self, folder: str | Path) -> list[Path]:
        """Write the tables and the record into a folder, as the command does."""
        return output.save(self, Path(folder))


def reconstruct_tables(
    releases: pd.DataFrame,
    recoveries: pd.DataFrame,
    settings: Settings | None = None,
    *,
    draws: int = 1000,
    seed: Seed = 0,
    conventions: Conventions = CORRECTED,
    years: range | None = None,
    progress: Progress | None = None,
) -> Reconstruction:
    """Reconstruct one stock from RMIS tables. Time grows in proportion to their rows.

    Parameters
    ----------
    releases, recoveries
        Tables with RMIS column names, from `cvchinook.rmis.layouts` or
        `cvchinook.rmis.coastwide`. They may hold other stocks, and are not changed.
    settings
        Picks the stock out, as in ``Settings(hatcheries=("SPRING CR NFH",), run="fall")``.
    years
        The run years that the recoveries span, if they are an extract of something wider. By
        default, from the table's first year to the last with a recovery in a river. For the
        coastwide data, give ``coastwide_years()``.

    Raises
    ------
    InputError
        If the tables hold no such stock, or it has no recovery in a river.
    """
    settings = settings or Settings()
    released = choose(releases, settings)
    screened = screen(recoveries, released, settings)
    parts = [screened]
    if (survey := settings.tables.get("spawning_ground_tags")) is not None:
        parts.append(river_tables.ground_tags(survey, released.used["brood_year"]))
    years = extent.recovery_years(parts, years, released)
    oldest_age = settings.oldest_age or extent.usual_oldest_age(parts)
    extent.keep_broods_within(released, parts, years, oldest_age)
    stock = _stock(settings, released, oldest_age)
    _give_rules(screened, stock, settings.tables.get("areas"))
    tags = pd.concat([_as_tags(part, oldest_age) for part in parts], ignore_index=True)
    if not conventions.draw_every_tag:
        tags["drawn"] = tags["fate"].isin([OCEAN, GROUNDS])

    used = released.used
    broods = used["brood_year"].astype(int)
    covered = coverage(stock, tags, set(broods), years, settings.unsampled_years)
    natural, natural_audits = river_tables.natural_run(settings.tables, stock, tags)
    uncertainty = settings.uncertainty or Uncertainty.usual(conventions)
    result = reconstruct_cohorts(
        stock,
        tags,
        used["released"].groupby(broods).sum(),
        natural=natural,
        run_years=covered.sampled,
        conventions=conventions,
        uncertainty=uncertainty,
        draws=draws,
        seed=seed,
        progress=progress,
    )
    counted = pd.concat(
        part.rows[["brood_year", "unexpanded"]].assign(counted=part.ledger.kept) for part in parts
    )
    audit = pd.concat([*_audits(released, parts), *natural_audits], ignore_index=True)
    drawn = {"draws": draws, "uncertainty": vars(uncertainty)}
    return Reconstruction(
        estimates=with_cautions(result.estimates(), stock, covered, used, counted),
        audit=audit,
        notes=summary.notes(stock, released, screened, covered, audit),
        unmatched=_unmatched(screened.rows),
        tags=tags,
        stock=stock,
        result=result,
        record={"parameters": _parameters(settings, released, stock) | drawn},
    )


def _stock(settings: Settings, released: Releases, oldest_age: int) -> Stock:
    groups, tables = fisheries.grouping(settings.fisheries), dict(settings.tables)
    if "size_limits" in tables:
        tables.setdefault("release_mortality", fisheries.usual_release_mortality())
    rules: dict[str, Any] = {
        name: fisheries.by_code(tables[name], groups)
        for name in ("size_limits", "length_at_age", "release_mortality")
        if name in tables
    }
    hatcheries, broods = released.hatcheries, released.used["brood_year"].astype(int)
    source = hatcheries[0] if len(hatcheries) == 1 else f"{len(hatcheries)} hatcheries"
    name = [
        source if hatcheries else "Tagged fish",
        *([f"{released.run} run"] * bool(released.run)),
    ]
    return Stock(
        name=settings.name or ", ".join(name),
        birthday_month=released.birthday_month,
        broods=range(broods.min(), broods.max() + 1),
        oldest_age=oldest_age,
        **rules,
        **settings.assumptions,
    )


def _give_rules(screened: Screened, stock: Stock, areas: pd.DataFrame | None) -> None:
    """Add the keys of the fishing rules, and note the ocean tags that no rule reaches."""
    rows, ledger = screened.rows, screened.ledger
    at_sea = ledger.kept & (rows["fate"] == OCEAN)
    rows["fishery"] = rows.loc[at_sea, "fishery"].astype(int).astype(str)
    rows["area"] = fisheries.areas(rows[at_sea], areas)
    if stock.size_limits is not None:
        ocean = _as_tags(screened, stock.oldest_age, audit=False).query("fate == @OCEAN")
        rules = with_fishing_rules(stock, ocean)
        lacking = rules["size_limit"].isna() | rules["length_mean"].isna()
        ledger.remark(rows.index.isin(rules.index[lacking]), summary.NO_RULE)


def _as_tags(part: Screened, oldest_age: int, audit: bool = True) -> pd.DataFrame:
    """Return the rows that count. The few that are older than the oldest age join it."""
    if audit:
        reason = f"older than {oldest_age}: counted at that age"
        part.ledger.remark(part.rows["age"] > oldest_age, reason, repair=True)
    tags = part.used.reindex(columns=_TAG_COLUMNS)
    excess = (tags["age"] - oldest_age).clip(lower=0)
    tags[["age", "year", "run_year"]] = tags[["age", "year", "run_year"]].sub(excess, axis=0)
    numbers = dict.fromkeys(["brood_year", "run_year", "age"], int)
    texts = dict.fromkeys(["fishery", "group", "area", "recovery_location_code"], str)
    return tags.astype(numbers | texts)


def _audits(released: Releases, parts: list[Screened]) -> list[pd.DataFrame]:
    rows = released.rows
    recovered = np.isin(np.arange(len(rows)), parts[0].used["release"])
    released.ledger.remark(~recovered, "none of its tags was recovered")
    audits = [released.ledger.totals(rows["tagged"], rows["released"], "tagged release")]
    for part in parts:
        fish = part.rows["expansion"] / part.rows["tagged_share"]
        use = part.rows["fate"].replace(OCEAN, "ocean catch")
        audits.append(part.ledger.totals(part.rows.get("decoded", 1) * 1.0, fish, use))
    return audits


def _unmatched(rows: pd.DataFrame) -> pd.DataFrame:
    lost = rows[rows["decoded"] & (rows["release"] < 0)]
    lost = lost.reindex(columns=["tag_code", "file", "row"]).groupby("tag_code", as_index=False)
    table = lost.agg(rows=("tag_code", "size"), file=("file", "first"), first_row=("row", "first"))
    return table.sort_values("rows", ascending=False, kind="stable", ignore_index=True)


def _parameters(settings: Settings, released: Releases, stock: Stock) -> dict[str, Any]:
    assumed = ("birthday_month", "oldest_age", "natural_mortality", "drop_off_mortality")
    assumed_too = ("minimum_legal_share", "youngest_spawner_age", "river_catch_escapes")
    return {
        "name": stock.name,
        "hatcheries": released.hatcheries,
        "run": released.run,
        "broods": [stock.broods[0], stock.broods[-1]],
        **{name: getattr(stock, name) for name in (*assumed, *assumed_too)},
        "unsampled_years": settings.unsampled_years,
        "blank_expansions": settings.blank_expansions,
        "fisheries": dict(settings.fisheries),
        "tables": sorted(settings.tables),
    }
