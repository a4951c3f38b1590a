"""River data from outside RMIS: a survey's own tags, and natural-origin counts and scales."""

from collections.abc import Mapping

import pandas as pd

from cvchinook.assessment.recoveries import GROUNDS, Screened
from cvchinook.assessment.settings import years_text
from cvchinook.cohort import NaturalRun, Stock
from cvchinook.cohort.stock import YOUNGEST_AGE
from cvchinook.errors import InputError
from cvchinook.rmis.audit import Ledger


def ground_tags(table: pd.DataFrame, broods: pd.Series) -> Screened:
    """Return a spawning-ground survey's tags in the columns of screened recoveries."""
    rows = table.reset_index(drop=True).assign(fate=GROUNDS, unexpanded=False)
    rows["run_year"] = rows["brood_year"] + rows["age"]
    rows["tagged_share"] = 1 / rows["fish_per_tag"]
    ledger = Ledger("spawning_ground_tags", len(rows))
    ledger.leave_out(~rows["brood_year"].isin(broods), "its brood is left out")
    ledger.leave_out(rows["age"] < YOUNGEST_AGE, f"younger than age {YOUNGEST_AGE}")
    return Screened(rows, ledger)


def natural_run(
    tables: Mapping[str, pd.DataFrame], stock: Stock, tags: pd.DataFrame
) -> tuple[NaturalRun | None, list[pd.DataFrame]]:
    """Return the natural-origin fish, if any, and the audits of ``escapement`` and ``scales``.

    Where only the ``total`` of both origins is given, the hatchery fish that the tags imply on
    the spawning grounds are taken from it.
    """
    if "scales" not in tables:
        return None, []
    counts, scales = tables["escapement"].set_index("run_year"), tables["scales"]
    ground = tags[tags["fate"] == GROUNDS]
    hatchery = (ground["expansion"] / ground["tagged_share"]).groupby(ground["run_year"]).sum()
    spawners = counts["natural"].fillna(counts["total"] - hatchery.reindex(counts.index).fillna(0))

    readable = scales["read_age"].isin(stock.ages)
    known = scales["known_age"].isin(stock.ages)
    of_scales = Ledger("scales", len(scales))
    of_scales.leave_out(~readable, f"unreadable, or not read as {years_text(stock.ages)}")
    of_scales.leave_out(~known & scales["tag_code"].notna(), "tagged, but of unknown age")
    in_run = scales["run_year"].isin(spawners.dropna().index.intersection(list(stock.run_years)))
    of_scales.leave_out(~known & ~in_run, "its year has no escapement, or no brood")
    natural = scales[of_scales.kept & ~known]
    if natural.empty:
        raise InputError(
            f"{scales.attrs.get('file', 'The scales')}: no natural-origin scale is from a year "
            f"that has an escapement and lies within {years_text(stock.run_years)}."
        )
    ages = range(YOUNGEST_AGE, max(int(natural["read_age"].max()), YOUNGEST_AGE + 1) + 1)
    too_old = known & (scales[["read_age", "known_age"]].max(axis=1) > ages[-1])
    of_scales.leave_out(too_old, "older than any natural-origin scale")

    of_counts = Ledger("escapement", len(counts))
    of_counts.leave_out(spawners.isna(), "no count")
    of_counts.leave_out(~counts.index.isin(natural["run_year"]), "its year has no scales or brood")
    of_counts.remark(
        spawners < 0, "tags imply more fish than were counted: taken as 0", repair=True
    )

    def cross(rows: pd.DataFrame, index: str, columns: str) -> pd.DataFrame:
        crossed = pd.crosstab(rows[index].astype(int), rows[columns].astype(int))
        return crossed.reindex(columns=ages, fill_value=0)

    checked = cross(scales[of_scales.kept & known], "read_age", "known_age")
    known_ages = checked.reindex(ages, fill_value=0).to_numpy(float) if len(checked) else None
    spawners = spawners.clip(lower=0)
    use = known.map({True: "known age: gives the ageing error", False: "natural origin"})
    audits = [
        of_counts.totals(fish=spawners.to_numpy(), use="natural-origin spawners"),
        of_scales.totals(use=use.to_numpy()),
    ]
    return NaturalRun(spawners, cross(natural, "run_year", "read_age"), known_ages), audits
