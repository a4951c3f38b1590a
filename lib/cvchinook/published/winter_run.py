"""Our value of every number that dissertation chapter 2 publishes."""

from collections.abc import Iterator

from cvchinook.cohort import PUBLISHED, Result
from cvchinook.published.agreement import measured
from cvchinook.published.winter_run_files import differences_from_files
from cvchinook.rmis import read_recoveries
from cvchinook.sources import DataSource
from cvchinook.studies.winter_run.inputs import WinterRunInputs
from cvchinook.studies.winter_run.sensitivity import mean_changes, sensitivity
from cvchinook.studies.winter_run.tables import (
    age_composition,
    fishery_shares,
    maturation_summary,
)

Measured = Iterator[tuple[str, float]]

_HATCHERY_AND_GROUNDS = (50, 54)  # RMIS fishery codes

#: The rows of Tables II-1 and B-1. Their combined natural row pools the sexes' scales.
CORRECTED_AGES = {
    "hatchery": "hatchery",
    "natural": "natural pooled",
    "hatchery male": "hatchery male",
    "natural male": "natural male",
    "hatchery female": "hatchery female",
    "natural female": "natural female",
}
READ_AGES = {
    "natural": "natural as read pooled",
    "natural male": "natural as read male",
    "natural female": "natural as read female",
}

_CLOSED_SEASONS = (2008, 2009)
_AVERAGED_FOR_SIZE = range(2001, 2018)


def measure(source: DataSource, inputs: WinterRunInputs, result: Result) -> dict[str, float]:
    """Return our values by key, from the study data reconstructed under `PUBLISHED`."""
    ours = [
        *_tables(inputs, result),
        *_sensitivity(inputs),
        *_fishing(inputs, result),
        *_samples(source, inputs),
    ]
    return measured(ours, differences_from_files(source, inputs, result), source.complete)


def _tables(inputs: WinterRunInputs, result: Result) -> Measured:
    for table, groups in (("II-1", CORRECTED_AGES), ("B-1", READ_AGES)):
        for group, row in age_composition(inputs, result, groups).iterrows():
            for (age, statistic), value in row.items():
                yield f"{table}/{group}/{age}/{statistic}", value
    for (group, age), row in maturation_summary(inputs, result).iterrows():
        yield f"II-2/{group}/{age}/mean", row["median"]
        yield f"II-2/{group}/{age}/std", row["std"]
    for group in ("natural", "natural as read"):
        for age, broods in ((2, inputs.broods[1:]), (3, inputs.broods[:-1])):
            rates = result.table("maturation_rate", group, age=age, brood_year=broods)
            for brood, rate in zip(rates["brood_year"], rates["median"], strict=True):
                yield f"B-2/{group}/{age}/{brood}", rate


def _sensitivity(inputs: WinterRunInputs) -> Measured:
    rates = sensitivity(inputs, PUBLISHED)
    stated = mean_changes(rates, inputs.broods, inputs.run_years)
    averaged = mean_changes(rates, _AVERAGED_FOR_SIZE, inputs.run_years)
    for scenario in stated:
        for rate, change in (averaged if "fish" in scenario else stated)[scenario].items():
            yield f"II-3/{rate}/{scenario}", change


def _fishing(inputs: WinterRunInputs, result: Result) -> Measured:
    shared = {}
    for age in (3, 4):
        broods = [brood for brood in inputs.broods if brood + age - 1 not in _CLOSED_SEASONS]
        own = result.table("ocean_impact_rate", "hatchery", age=age).set_index("brood_year")
        own = own["median"].reindex(broods, fill_value=0.0)
        yield f"impact/{age}/mean", own.mean()
        yield f"impact/{age}/std", own.std()
        rates = result.table("shared_impact_rate", "hatchery", age=age, brood_year=broods)
        shared[age] = rates.set_index(rates["brood_year"] + age - 1)["median"]
    yield "shared/mean", (shared[3] / shared[4]).mean()
    yield "shared/std", (shared[3] / shared[4]).std()
    srr = {}
    for group in ("hatchery", "natural"):
        srr[group] = result.table("srr", group, run_year=inputs.run_years)["median"].mean()
        yield f"srr/{group}/text", srr[group]
    yield "srr/gap", srr["natural"] - srr["hatchery"]
    for age, row in fishery_shares(inputs, PUBLISHED).iterrows():
        yield f"sport/{age}", row["sport_landed"]
        yield f"not landed/{age}", row["not_landed"]


def _samples(source: DataSource, inputs: WinterRunInputs) -> Measured:
    tags = inputs.tags
    seasons = tags["year"].between(inputs.broods[0] + 2, inputs.scale_years[-1])
    for age, lengths in tags[(tags["fate"] == "ocean") & seasons].groupby("age")["length"]:
        yield f"length/{age}/mean", lengths.mean()
        yield f"length/{age}/std", lengths.std()
    # The text counts every tag that was found, even those too young to join a cohort.
    recoveries = read_recoveries([source.file("recoveries", "CWTRecoveries.csv")])
    returned = recoveries[recoveries["fishery"].isin(_HATCHERY_AND_GROUNDS)]
    yearly = returned["run_year"].value_counts().reindex(inputs.scale_years)
    for statistic in ("mean", "min", "max"):
        yield f"tags/{statistic}", yearly.agg(statistic)
    yield "scales/mean", len(inputs.scales) / len(inputs.scale_years)
