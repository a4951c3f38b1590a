"""A stock's tables of counts and scales, audited and joined as a `NaturalRun`."""

import numpy as np
import pandas as pd

from cvchinook.assessment.settings import Settings
from cvchinook.cohort import NaturalRun, Stock
from cvchinook.cohort.natural import SEXES
from cvchinook.cohort.stock import ESCAPEMENT, YOUNGEST_AGE, Array
from cvchinook.reading import refuse
from cvchinook.rmis.audit import Audit
from cvchinook.rmis.layouts import by_value
from cvchinook.years import years_text

_SEX_OF_CODE = {"M": "male", "F": "female"}


def natural_run(settings: Settings, stock: Stock) -> tuple[NaturalRun, pd.DataFrame]:
    """Return the natural-origin fish, and the audit of ``escapement`` and ``scales``."""
    tables = settings.tables
    counts, scales = _counts(settings), _with_stratum(tables["scales"], settings)
    counted = counts["natural"].fillna(counts["total"])
    years = counts.loc[counted.notna() & counts["run_year"].isin(stock.run_years), "run_year"]
    known, unknown, ages, of_scales = _sort_scales(scales, years, settings, stock)

    of_counts = Audit("escapement", len(counts))
    of_counts.leave_out(counted.isna(), "no count")
    aged = counts["run_year"].isin(unknown["run_year"])
    of_counts.leave_out(~aged, "its year has no scales or brood")
    use = counts["natural"].notna().map({True: "natural-origin spawners", False: "both origins"})

    keys = ["run_year"] if settings.strata == "pooled" else ["stratum", "run_year"]
    sums = counts[of_counts.kept].groupby(keys)[["natural", "total"]].sum(min_count=1)
    # A site is counted in one way: if any of its places has only a total, all are totals.
    mixed = sums["natural"].notna() & sums["total"].notna()
    run = NaturalRun(
        escapement=sums["natural"].mask(mixed),
        scales=_count_by_age(unknown, keys, "read_age", ages),
        known_ages=_known_ages(known, ages, settings),
        total=sums["total"] + sums["natural"].fillna(0),
        strata=settings.strata,
        female_share=_by_run_year(tables.get("sex_ratio"), "female_share"),
        broodstock=_broodstock(settings),
        lenders=_lenders(settings),
    )
    audits = [of_counts.totals(fish=counted, use=use), of_scales]
    return run, pd.concat(audits, ignore_index=True)


def with_sites(tags: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Return the tags with the ``site`` where each spawner was found, if it is a listed one."""
    site = _site(tags["place"], settings)
    return tags.assign(site=site.where(tags["fate"].isin(ESCAPEMENT)))


def _site(places: pd.Series, settings: Settings) -> pd.Series:
    sites = settings.tables["spawning_sites"].set_index("place")["site"]
    return by_value(places, sites.get).astype(str)


def _with_stratum(table: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    if settings.strata == "site":
        return table.assign(stratum=_site(table["place"], settings))
    if settings.strata == "sex":
        return table.assign(stratum=table["sex"].map(_SEX_OF_CODE))
    return table.assign(stratum="pooled")


def _counts(settings: Settings) -> pd.DataFrame:
    """Return one row a count: ``stratum``, ``run_year``, and ``natural`` or else ``total``."""
    table = settings.tables["escapement"]
    if settings.strata == "sex":
        by_sex = [
            table[["run_year"]].assign(
                stratum=sex, natural=table[f"natural_{sex}s"], total=table[f"{sex}s"]
            )
            for sex in SEXES
        ]
        counts = pd.concat(by_sex)
    else:
        counts = _with_stratum(table, settings)
    if settings.strata == "site":
        refuse(table, counts["stratum"].isna(), "place", "spawning_sites gives it no site")
        counts["total"] *= _share_that_joins(counts, settings.adjustment("natural share"))
    counts["total"] = counts["total"].where(counts["natural"].isna())
    return counts.reset_index(drop=True)


def _share_that_joins(counts: pd.DataFrame, adjustments: pd.DataFrame) -> Array:
    """Return 1, or for a place with stated natural shares, that year's or else their mean."""
    share = np.ones(len(counts))
    for place, stated in adjustments.groupby("place"):
        by_year = counts["run_year"].map(stated.set_index("year")["value"])
        share = np.where(counts["place"] == place, by_year.fillna(stated["value"].mean()), share)
    return share


def _sort_scales(
    scales: pd.DataFrame, years: pd.Series, settings: Settings, stock: Stock
) -> tuple[pd.DataFrame, pd.DataFrame, range, pd.DataFrame]:
    """Return the scales of known age, those of unknown age, their ages and their audit."""
    ages = range(
        YOUNGEST_AGE, min(settings.oldest_scale_age or stock.oldest_age, stock.oldest_age) + 1
    )
    known = scales["known_age"].isin(ages)
    audit = Audit("scales", len(scales))
    audit.leave_out(
        ~scales["read_age"].isin(ages), f"unreadable, or not read as {years_text(ages)}"
    )
    audit.leave_out(~known & scales["tag_code"].notna(), "tagged, but of unknown age")
    if settings.strata == "site":
        audit.leave_out(scales["stratum"].isna(), "from a place that has no site")
        audit.leave_out(~known & (scales["supplement"] == "Y"), "not of the random sample")
    audit.leave_out(~known & scales["stratum"].isna(), "sex unknown")
    unaged = ~known & ~scales["run_year"].isin(years)
    audit.leave_out(unaged, "its year has no escapement, or no brood")
    unknown = scales[audit.kept & ~known]
    if settings.oldest_scale_age is None:
        oldest = max([YOUNGEST_AGE + 1, *unknown["read_age"].unique()])
        ages = range(YOUNGEST_AGE, int(oldest) + 1)
        too_old = scales[["read_age", "known_age"]].max(axis=1) > ages[-1]
        audit.leave_out(known & too_old, "older than any natural-origin scale")
    untagged = "untagged fish" if settings.strata == "site" else "natural origin"
    use = known.map({True: "known age: gives the aging error", False: untagged})
    return scales[audit.kept & known], unknown, ages, audit.totals(use=use)


def _count_by_age(scales: pd.DataFrame, keys: list[str], age: str, ages: range) -> pd.DataFrame:
    is_of_age = pd.DataFrame({each: scales[age] == each for each in ages}, dtype=int)
    return is_of_age.groupby([scales[key] for key in keys]).sum().rename_axis(columns=age)


def _known_ages(
    known: pd.DataFrame, ages: range, settings: Settings
) -> Array | dict[str, Array] | None:
    def matrix(scales: pd.DataFrame) -> Array:
        counts = _count_by_age(scales, ["read_age"], "known_age", ages)
        return counts.reindex(ages, fill_value=0).to_numpy(float)

    if known.empty:
        return None
    if settings.strata == "site":
        return {str(site): matrix(scales) for site, scales in known.groupby("stratum")}
    return matrix(known)


def _by_run_year(table: pd.DataFrame | None, column: str) -> pd.Series | None:
    return None if table is None else table.astype({"run_year": int}).set_index("run_year")[column]


def _broodstock(settings: Settings) -> pd.DataFrame | None:
    if (fish := _by_run_year(settings.tables.get("broodstock"), "fish")) is None:
        return None
    stated = settings.adjustment("hatchery broodstock").set_index("year")["value"]
    return fish.to_frame().assign(hatchery_origin=fish.index.map(stated))


def _lenders(settings: Settings) -> dict[str, str]:
    """Return every site, in the table's order, with its lender or else itself."""
    if settings.strata != "site":
        return {}
    lenders = settings.tables["spawning_sites"].groupby("site", sort=False)["lender"].first()
    return {site: site if pd.isna(lender) else lender for site, lender in lenders.items()}
