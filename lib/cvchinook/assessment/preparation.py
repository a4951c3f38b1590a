"""Join a stock's screened records and its settings into what the pipeline's steps take."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd
import pyarrow as pa

from cvchinook.assessment import checks
from cvchinook.assessment.fishing_rules import (
    NO_RULE,
    FittedLengths,
    stock_of,
    with_size_limits,
    years_carried_forward,
)
from cvchinook.assessment.natural_run import natural_run, with_sites
from cvchinook.assessment.record_flags import natural_flags, record_flags, undefined
from cvchinook.assessment.river_years import RiverYears, river_years
from cvchinook.assessment.settings import Settings
from cvchinook.cohort import Flag, NaturalRun, Result, Stock
from cvchinook.cohort.stock import OCEAN
from cvchinook.errors import InputError
from cvchinook.rmis import Screened
from cvchinook.rmis.notes import Advised
from cvchinook.years import years_text


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Prepared:
    """A stock, ready for `expand` and the steps after it.

    Attributes
    ----------
    stock, tags
        For `expand`.
    released, river
        For `hatchery_cohorts`: the fish released by brood, and the years with a ``sampled`` river.
    natural
        For `natural_spawners`, if there are counts and scales.
    flags, natural_flags, undefined
        The cautions that the records raise on every group and on natural-origin fish alone, and
        the estimates that they cannot give.
    audit, notes
        What became of every row, and sentences on what was assumed or looks wrong.
    """

    stock: Stock
    tags: pd.DataFrame
    released: pd.Series
    river: RiverYears
    natural: NaturalRun | None
    flags: list[Flag]
    natural_flags: list[Flag]
    undefined: list[Flag]
    audit: pd.DataFrame
    notes: list[str]

    def with_cautions(self, result: Result, groups: Sequence[str] | None = None) -> Result:
        """Put the records' flags on some groups or all, and take out what they leave undefined."""
        if self.natural_flags:
            result = result.with_flags(self.natural_flags, ["natural"])
        return result.with_flags(self.flags, groups).without(self.undefined, groups)


def prepare(
    records: Screened,
    settings: Settings,
    lengths: FittedLengths | None = None,
    broods: range | None = None,
) -> Prepared:
    """Apply a stock's fishing rules, sort its scales, and judge what its records cover.

    ``broods`` are those to reconstruct, if not all that have releases.
    """
    stock = stock_of(records, settings, lengths)
    stock = replace(stock, broods=broods or stock.broods)
    tags, natural, audits = records.tags, None, [records.audit]
    if stock.size_limits is not None:
        tags, of_limits = with_size_limits(stock, tags, settings)
        audits.append(of_limits)
    if settings.strata == "site":
        tags = with_sites(tags, settings)
    if "scales" in settings.tables:
        natural, of_natural = natural_run(settings, stock)
        audits.append(of_natural)
    river = river_years(stock, records, settings.unsampled_years)
    audit = pd.concat(audits, ignore_index=True)
    tally = checks.Tally(stock, tags)
    findings = [
        checks.pooled_parts(tally, records.releases),
        checks.scant_spawners(tally, river),
        checks.run_timing(tally),
        checks.heavy_tags(tally),
        checks.homing_catch(tally),
        checks.short_catch(tally),
    ]
    selective = checks.mark_selective(tally)
    flags = record_flags(stock, records, river, years_carried_forward(records, settings))
    notes = _notes(stock, records, river, audit, natural)
    for finding in findings:
        flags += finding.flags
        notes += finding.notes
    pa.default_memory_pool().release_unused()  # the draws need what the text columns took
    return Prepared(
        stock=stock,
        tags=tags,
        released=records.released,
        river=river,
        natural=natural,
        flags=flags,
        natural_flags=natural_flags(stock, records, natural) + (selective.flags if natural else []),
        undefined=undefined(stock, records),
        audit=audit,
        notes=notes + selective.notes + records.notes,
    )


def require_scales(prepared: Prepared, settings: Settings) -> None:
    """Refuse a stock that has tables for natural-origin fish, but no year with both."""
    if prepared.natural is not None and prepared.natural.scales.empty:
        raise InputError(
            f"{settings.tables['scales'].attrs.get('file', 'The scales')}: no natural-origin scale "
            "is from a year that has an escapement and lies within "
            f"{years_text(prepared.stock.run_years)}."
        )


def _notes(
    stock: Stock,
    records: Screened,
    river: RiverYears,
    audit: pd.DataFrame,
    natural: NaturalRun | None,
) -> list[str]:
    notes = []
    if stock.size_limits is None:
        notes.append(
            "No size limits were given, so every fish brought to a boat is treated as legal to "
            "keep. The ocean impact therefore includes landings and drop-off mortality, but no "
            "release mortality."
        )
    if no_rule := audit.loc[audit["reason"].str.contains(NO_RULE), "rows"].sum():
        notes.append(
            f"No size limit or length applies to {no_rule:,} ocean tags, so no deaths of "
            "undersized fish are added for those tags."
        )
    if not (records.tags["fate"] == OCEAN).any():
        notes.append("No ocean catch is counted, so every ocean impact rate is zero.")
    if river.empty:
        notes.append(f"There are no river recoveries in {years_text(river.empty)}.")
    if gaps := [f"{site} in {years_text(years)}" for site, years in river.absent_sites.items()]:
        notes.append(
            "These sites usually receive many of the stock's spawners, but reported almost none "
            f"in some years: {'; '.join(gaps)}."
        )
    if natural is not None and natural.strata == "pooled":
        finding = (
            "The scales of both sexes are pooled. If the surveys are more likely to find females "
            "than males, this biases the maturation rates of natural-origin fish."
        )
        advice = 'To age each sex separately, set strata = "sex" in the stock file.'
        notes.append(Advised(finding, advice))
    return notes
