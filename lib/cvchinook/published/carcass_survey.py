"""Our value of each number that USFWS (2023) prints, by its key in the agreement tables."""

import numpy as np

from cvchinook import carcass
from cvchinook.carcass import ORIGINS
from cvchinook.carcass.expansion import natural_influence
from cvchinook.sources import DataSource
from cvchinook.stats.tietjen_moore import tietjen_moore
from cvchinook.studies.carcass_survey.choice import RECORD_YEARS
from cvchinook.studies.carcass_survey.printed import REPORT_YEAR, printed_tables
from cvchinook.studies.carcass_survey.season import Season, load, public_batches, yearly_tables


def measure(season: Season) -> dict[str, float]:
    """Return what follows from the printed tables, for ``carcass-survey-agreement.csv``."""
    return _appendix(season) | _means(season) | _tests(season)


def _appendix(season: Season) -> dict[str, float]:
    totals = season.totals
    assert totals is not None
    steps = carcass.expand(totals, season.tags)
    assert steps.by_tag is not None
    phos = steps.in_river / totals.in_river_run
    names = ("non_fresh", "in_river", "clipped", "with_unclipped", "hatchery_run")
    ours = {f"A/{name}": getattr(steps, name) for name in names}
    ours |= steps.by_tag["apportioned"].add_prefix("A4/").to_dict()
    ours |= steps.by_tag["fish"].add_prefix("A5/").to_dict()
    ours |= steps.by_tag.groupby("programme")["fish"].sum().add_prefix("A/").to_dict()
    return ours | {
        "hatchery_percent": 100 * steps.hatchery_run / totals.total_run,
        "observed_percent": 100 * totals.carcasses_observed / totals.total_run,
        "pHOS": phos,
        "pNOB": totals.natural_share_kept,
        "PNI": natural_influence(totals.natural_share_spawned, phos),
    }


def _means(season: Season) -> dict[str, float]:
    runs = season.runs[["total_run", "hatchery_run", "carcasses_observed"]].mean()
    ours = runs.add_prefix("1/mean/").to_dict()
    ours |= (100 * runs.drop("total_run") / runs["total_run"]).add_prefix("1/percent/").to_dict()
    ours["natural_2017"] = season.runs.eval("total_run - hatchery_run")[2017]
    for origin in ORIGINS:
        females, males = season.outcomes("female").xs(origin, level="origin").mean()
        unspawned, spawned = season.outcomes("unspawned").xs(origin, level="origin").mean()
        ours[f"4/ratio/{origin}"] = females / males
        ours |= {f"4/mean/{origin}/females": females, f"4/mean/{origin}/males": males}
        ours[f"5/percent/{origin}"] = 100 * round(unspawned) / round(unspawned + spawned)
    for sex in ("female", "male"):
        young = season.ages["age_2"].xs(("hatchery", sex), level=("origin", "sex"))
        young = young.drop(season.year).dropna()
        carcasses = season.sexes[f"{sex}s"].xs("hatchery", level="origin")[young.index]
        ours[f"2/mean/{sex}"] = 100 * np.average(young, weights=carcasses)
    return ours


def _tests(season: Season) -> dict[str, float]:
    from scipy.stats import chi2_contingency

    ours = {"fisher": carcass.compare_shares(season.outcomes("female").loc[season.year]).p_value}
    for name in ("female", "unspawned", "age 2"):
        ours[f"cmh/{name}"] = carcass.compare_shares_over_years(season.outcomes(name)).p_value
    for table, name in ((4, "female"), (5, "unspawned")):
        for year, counts in season.outcomes(name).groupby("year"):
            ours[f"{table}/differs/{year}"] = float(chi2_contingency(counts).pvalue <= 0.05)
    welch = {
        year: carcass.compare_means(pair["fish"], pair["mean"], pair["sd"])
        for year, pair in season.lengths.groupby("year")
    }
    ours["3/degrees/2004"], ours["3/p/2004"] = welch[2004].degrees, welch[2004].p_value
    ours["3/significant"] = sum(test.significant for test in welch.values())
    ours["3/untested"] = sum(bool(test.lacks) for test in welch.values())
    natural = season.spawning.xs("natural", level="origin")
    outliers = tietjen_moore(natural["unspawned"] / natural["examined"], seed=0)
    ours["outlier/p"] = outliers.p_value
    ours["outlier/this_year"] = float(season.year in natural.index[list(outliers.positions)])
    return ours


def measure_records(source: DataSource, season: Season) -> dict[str, float]:
    """Return what follows from the public records, for ``carcass-survey-records-agreement.csv``.

    ``season`` saves reading them again if it is the last year of the records.
    """
    last = season if season.year == RECORD_YEARS[-1] else load(source, RECORD_YEARS[-1])
    assert last.records is not None
    cutoffs = printed_tables(source)["cutoffs"]
    tables = yearly_tables(last.records, cutoffs)
    lengths = tables["lengths"]
    cells = {
        "2": 100 * tables["ages"].xs("both", level="sex")[["age_2", "age_3", "age_4"]],
        "3": lengths.query("fish > 1")[["fish", "mean", "sd"]],
        "4": tables["sexes"],
        "5": tables["spawning"],
    }
    ours = {
        f"{number}/{year}/{origin}/{name}": value
        for number, table in cells.items()
        for (year, origin, name), value in table.stack().dropna().items()
    }
    in_whole_centimeters = last.records.assign(length=np.floor(last.records["length"] + 0.5))
    rounded = yearly_tables(in_whole_centimeters, cutoffs)["lengths"]
    ours["3/2021/hatchery/mean"] = rounded.loc[(2021, "hatchery"), "mean"]
    pair = lengths.loc[2021]
    welch = carcass.compare_means(pair["fish"], pair["mean"], pair["sd"])
    ours |= {"3/degrees": welch.degrees, "3/p": welch.p_value}
    return ours | _printed_tag_ages(source)


def _printed_tag_ages(source: DataSource) -> dict[str, float]:
    """Age the printed season's survey tags, with the brood years that RMIS gives."""
    tags = load(source, REPORT_YEAR).tags
    assert tags is not None
    age = REPORT_YEAR - public_batches(source).loc[tags.index, "brood_year"].astype(np.int64)
    fish = (tags["survey"] / tags["clipped_share"]).groupby(age).sum()
    return (100 * fish / fish.sum()).add_prefix(f"2/{REPORT_YEAR}/hatchery/age_").to_dict()
