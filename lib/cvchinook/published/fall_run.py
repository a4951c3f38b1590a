"""Our value of every number that Chen et al. (2024) publish. Counts are in thousands of fish."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cvchinook.cohort import PUBLISHED, Result
from cvchinook.cohort.stock import MONTHS
from cvchinook.published.agreement import measured
from cvchinook.sources import DataSource
from cvchinook.stats.trend import mann_kendall
from cvchinook.studies import sacramento_index
from cvchinook.studies.fall_run.counting import expand_tags
from cvchinook.studies.fall_run.inputs import FallRunInputs
from cvchinook.studies.fall_run.tables import by_brood, by_run_year, forecast_correlations, trends

Measured = Iterator[tuple[str, float]]

_YEARS = range(2010, 2020)
_CUMULATIVE_YEARS = range(2012, 2020)
_HARVEST_YEARS = range(2010, 2021)
#: The columns of Tables 1 and 2, and the years in which each is printed.
_PRINTED = {
    "potential_escapement_current_year": _YEARS,
    "potential_escapement": _CUMULATIVE_YEARS,
    "ocean_abundance": _YEARS,
    "ocean_harvest": _HARVEST_YEARS,
    "ocean_impact": _HARVEST_YEARS,
}
_RATES = {"srr": _CUMULATIVE_YEARS, "srr_current_year": _YEARS}
_FILE_NAMES = {"Coleman": "CNFH", "Feather": "FRH", "Nimbus": "NFH"}
_ODD_BROOD = 2003  # RMIS now holds fewer of its Feather tags from the spawning grounds


def measure(
    source: DataSource, inputs: FallRunInputs, north: Result, south: Result
) -> dict[str, float]:
    """Return our values by key, from `PUBLISHED` runs with and without the northern harvest."""
    index = sacramento_index.load(source)
    years = {"north": by_run_year(north), "south": by_run_year(south)}
    ours = [
        *_tables(years, index),
        *_comparisons(years["north"], years["south"], index),
        *_rates(inputs, south, index),
        *_releases(inputs),
        *_dissertation(inputs, south, years["south"]),
    ]
    return measured(ours, _files(source, inputs, north), source.complete)


def _tables(years: dict[str, pd.DataFrame], index: pd.DataFrame) -> Measured:
    for variant, ours in years.items():
        for quantities, unit in ((_PRINTED, 1000), (_RATES, 0.01)):
            for quantity, printed in quantities.items():
                for year in printed:
                    yield f"{variant}/{quantity}/{year}", ours.loc[year, quantity] / unit
    for year in _HARVEST_YEARS:
        yield f"index/{year}", index.loc[year, "index"] / 1000
        yield f"index harvest/{year}", index.loc[year, "ocean_harvest"] / 1000
    for year in _YEARS:
        yield f"index rate/{year}", 100 * index.loc[year, "exploitation_rate"]


def _comparisons(north: pd.DataFrame, south: pd.DataFrame, index: pd.DataFrame) -> Measured:
    current = "potential_escapement_current_year"
    pairs = {
        "abundance": (south["ocean_abundance"], index["index"], _YEARS),
        "potential": (south[current], index["index"], _YEARS),
        "harvest": (south["ocean_harvest"], index["ocean_harvest"], _HARVEST_YEARS),
        "impact": (south["ocean_impact"], index["ocean_harvest"], _HARVEST_YEARS),
    }
    for name, (ours, theirs, years) in pairs.items():
        yield f"correlation/{name}", ours.loc[years].corr(theirs)
    for name in ("ocean_harvest", "ocean_impact", current, "ocean_abundance", "srr_current_year"):
        pairs[f"north {name}"] = north[name], south[name], (_PRINTED | _RATES)[name]
    pairs["cumulative potential"] = south["potential_escapement"], south[current], _CUMULATIVE_YEARS
    pairs["current srr"] = south["srr_current_year"], south["srr"], _YEARS
    for name, (ours, theirs, years) in pairs.items():
        excess = 100 * (ours / theirs - 1).loc[years]
        yield f"excess/{name}/mean", excess.mean()
        yield f"excess/{name}/median", excess.median()
        if name in ("abundance", "potential"):
            yield f"excess/{name}/min", excess.min()
            yield f"excess/{name}/max", excess.max()
    above = (index["exploitation_rate"] - south["srr_current_year"]).loc[_YEARS] > 0
    yield "index rate above", above.sum()


def _rates(inputs: FallRunInputs, result: Result, index: pd.DataFrame) -> Measured:
    broods, natural = inputs.paired_broods, inputs.natural_broods
    series = {
        "survival": by_brood(result, "early_survival", "hatchery", broods),
        "productivity": by_brood(result, "productivity", "natural", natural),
    }
    yield "survival/correlation", series["survival"].corr(series["productivity"])
    yield "III/survival/correlation", series["survival"].corr(series["productivity"])
    for name, values in series.items():
        yield f"{name}/median", values.median()
    for age in (2, 3, 4, 5):
        rates = by_brood(result, "ocean_impact_rate", "hatchery", broods, age=age)
        series[f"impact/{age}"] = rates.fillna(0.0)
    for age in (2, 3):
        hatchery = by_brood(result, "maturation_rate", "hatchery", broods, age=age)
        yield f"maturation/all broods/{age}", hatchery.mean()
        series[f"maturation/hatchery/{age}"] = hatchery.loc[natural]
        series[f"maturation/natural/{age}"] = by_brood(
            result, "maturation_rate", "natural", natural, age=age
        )
    together = [
        series[f"maturation/hatchery/{age}"].corr(series[f"maturation/natural/{age}"])
        for age in (2, 3)
    ]
    yield "III/origins", float(min(together) > 0)
    for name, values in series.items():
        yield f"{name}/mean", values.mean()
        yield f"{name}/std", values.std()
    tests = trends(inputs, result)
    yield "trend/tau", tests.loc[("hatchery", 2), "tau"]
    for (group, age), p_value in tests["p_value"].items():
        yield f"trend/{group}/{age}", p_value
    yield "forecast", forecast_correlations(inputs, result, index).iloc[0]
    yield "negative", 100 * result.table("negative_share", "natural")["mean"].mean()


def _releases(inputs: FallRunInputs) -> Measured:
    released = inputs.released.loc[inputs.paired_broods]
    yield "released/mean", released.sum(axis=1).mean()
    yield "released/std", released.sum(axis=1).std()
    yield "released/Coleman", released["Coleman"].mean()
    for name, fish in released.loc[2002:2011, ["Feather", "Nimbus"]].items():
        yield f"released/{name}", fish[fish > 0].mean()


def _dissertation(inputs: FallRunInputs, result: Result, years: pd.DataFrame) -> Measured:
    for quantity in _PRINTED:
        if quantity != "potential_escapement":
            yield f"III-2/{quantity}", years.loc[2011:2019, quantity].mean() / 1000
    for age in (2, 3):
        rates = result.point["hatchery"]["maturation_rate"].sel(age=age)
        rates = rates.sel(brood_year=list(inputs.paired_broods))
        yield f"III/tau/{age}", mann_kendall(inputs.paired_broods, rates).tau


def _files(source: DataSource, inputs: FallRunInputs, result: Result) -> Measured:
    """Yield the largest differences from the result files that the authors released."""

    def read(name: str) -> pd.DataFrame:
        return pd.read_csv(source.file(name, f"{name}.csv"), index_col=0, encoding="utf-8")

    theirs = read("Sizeatage general")
    theirs = theirs.set_index(MONTHS * theirs["Age"] + theirs.index).sort_index()
    assert inputs.stock.length_at_age is not None
    ours = inputs.stock.length_at_age[["length_mean", "length_sd"]].to_numpy()
    yield "file/sizes", np.abs(ours - theirs[["mu", "sd"]].to_numpy()).max()

    broods = list(inputs.paired_broods)
    fish = expand_tags(inputs, PUBLISHED)
    for name, code in _FILE_NAMES.items():
        theirs = read(f"CWT Hatchery {code}").reindex(broods, fill_value=0).iloc[:, 1:5].to_numpy()
        ours = fish.returns(fate="hatchery", hatchery=name)[0, : len(broods), :4]
        yield f"file/returns/{name}", (np.abs(ours - theirs) / np.maximum(10, theirs / 1000)).max()
    spawners = fish.returns(fate="spawning ground", hatchery="Feather")
    yield "file/odd brood", spawners[0, broods.index(_ODD_BROOD), 2]

    files = {"Coleman": "CWT CNFH", "Feather": "CWT FRH", "hatchery": "CWT"}
    for group, name in (files | {"natural": "Natural", "Battle Creek": "Natural Battle"}).items():
        theirs = read(f"Maturation Uncertainty {name}")
        kept = broods if group in files else inputs.natural_broods
        gaps = pd.DataFrame(
            {
                age: by_brood(result, "maturation_rate", group, kept, age=age)
                - theirs[f"Mat{age}Mean"]
                for age in (2, 3)
            }
        ).abs()
        if group in ("Feather", "hatchery"):
            yield f"file/maturation/{group}/odd brood", gaps.loc[_ODD_BROOD, 3]
            gaps.loc[_ODD_BROOD, 3] = np.nan
        yield f"file/maturation/{group}", gaps.max().max()

    theirs = read("Productivity")
    ours = by_brood(result, "productivity", "natural", inputs.natural_broods)
    yield "file/productivity", (ours / theirs["ProdMean"] - 1).abs().max()
