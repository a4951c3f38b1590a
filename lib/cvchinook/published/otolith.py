"""Our value of every number that dissertation chapter 1 and appendix A publish."""

from collections.abc import Iterator, Mapping

import pandas as pd

from cvchinook import otolith
from cvchinook.otolith.growth import CANDIDATES
from cvchinook.otolith.increments import release_unseen
from cvchinook.published.agreement import measured
from cvchinook.published.otolith_files import matches_with_files
from cvchinook.sources import DataSource
from cvchinook.stats.gamm import Gamm
from cvchinook.studies.otolith.inputs import (
    INFERRED_THRESHOLD,
    REASSIGNED,
    STATED_THRESHOLD,
    OtolithInputs,
)

Measured = Iterator[tuple[str, float]]


_ONE_HATCHERY_FISH = 2008


def measure(
    source: DataSource, inputs: OtolithInputs, models: Mapping[tuple[str, ...], Gamm] | None = None
) -> dict[str, float]:
    """Return our values by key, from the study data under the published settings.

    ``models`` saves refitting, if the candidates have been fitted under those settings.
    """
    transects = otolith.build_transects(inputs.spots, inputs.set_breakpoints)
    isoscape = otolith.Isoscape(inputs.freshwater, STATED_THRESHOLD)
    fish = otolith.habitat_use(transects, isoscape)
    lower = otolith.habitat_use(transects, otolith.Isoscape(inputs.freshwater, INFERRED_THRESHOLD))
    days = otolith.place_increments(inputs.increments, transects, isoscape)
    records = otolith.growth_records(days, isoscape)
    ours = [
        *_samples(fish, days),
        *_habitats(fish),
        *_residence(days),
        *_ocean_entry(fish, days, "stated"),
        *_ocean_entry(lower, days, "inferred"),
        *_growth(records, models or otolith.fit_growth(records)),
    ]
    return measured(
        ours, matches_with_files(source, transects, inputs.increments, isoscape), source.complete
    )


def _samples(fish: pd.DataFrame, days: pd.DataFrame) -> Measured:
    for (origin, year), count in pd.crosstab(fish["year"], fish["origin"]).unstack().items():
        yield f"fish/{origin}/{year}", count
    for origin, count in fish["origin"].value_counts().items():
        yield f"fish/{origin}", count
    counted = fish.loc[days["fish"].unique()]
    by_clip = counted["origin"].mask(counted.index.isin(list(REASSIGNED)), "natural")
    for (origin, year), count in counted.groupby([by_clip, "year"]).size().items():
        yield f"counted/{origin}/{year}", count


def _habitats(fish: pd.DataFrame) -> Measured:
    hatchery, natural = fish[fish["origin"] == "hatchery"], fish[fish["origin"] == "natural"]
    shares = 100 * otolith.life_history_shares(natural)
    yield "share/non-natal", shares.loc[otolith.NON_NATAL, "estimate"]
    for name in ("Lassen", "American", "Delta"):
        yield f"share/{name}/mean", shares.loc[name, "estimate"]
        yield f"share/{name}/std", shares.loc[name, "sd"]
    yield "non-natal/hatchery", (hatchery["life_history"] != otolith.MAINSTEM).sum()
    unseen = 100 * hatchery["Sacramento"].isna().groupby(hatchery["year"]).mean()
    for statistic in ("mean", "min", "max"):
        yield f"unseen/{statistic}", unseen.drop(_ONE_HATCHERY_FISH).agg(statistic)
    yield "entry/hatchery/Sacramento", hatchery["Sacramento"].mean()
    for name in ("Lassen", "American"):
        yield f"entry/natural/{name}", natural[name].mean()
        yield f"entry/hatchery/{name}/min", hatchery[name].min()
        yield f"entry/hatchery/{name}/max", hatchery[name].max()


def _residence(days: pd.DataFrame) -> Measured:
    residence = otolith.residence_times(days)
    residence["American"] = residence["American"].where(residence["Lassen"].isna())
    by_origin = residence.groupby("origin")
    reported = {
        "hatchery": ("Hatchery", "Sacramento"),
        "natural": ("Sacramento", "Lassen", "American"),
    }
    for origin, habitats in reported.items():
        for name in habitats:
            for statistic in ("mean", "std"):
                yield f"days/{origin}/{name}/{statistic}", by_origin[name].agg(statistic)[origin]
    yield "excluded", release_unseen(days).sum()


def _ocean_entry(fish: pd.DataFrame, days: pd.DataFrame, threshold: str) -> Measured:
    ages = otolith.ocean_entry_ages(days, fish["Ocean"])
    traits = {"radius": (fish, "Ocean"), "age": (ages, "age")}
    for trait, (table, column) in traits.items():
        if threshold == "inferred":
            summary = table.groupby("origin")[column].agg(["mean", "std"]).stack()
            for (origin, statistic), value in summary.items():
                yield f"{trait}/{threshold}/{origin}/{statistic}", value
        if threshold == "stated" and (anova := otolith.two_way_anova(table, column)):
            for factor in ("year", "origin"):
                yield f"{trait}/F/{factor}", anova.table.loc[factor, "F"]
    if threshold == "inferred":
        for (origin, year), age in ages.groupby(["origin", "year"])["age"].mean().items():
            yield f"age/{threshold}/{origin}/{year}", age
    else:
        for year in (2007, 2009):
            yield f"radius/{year}", fish.loc[fish["year"] == year, "Ocean"].mean()


def _growth(records: pd.DataFrame, models: Mapping[tuple[str, ...], Gamm]) -> Measured:
    for rank, (factors, model) in enumerate(models.items(), start=1):
        name = "+".join(factors) or "smooth"
        yield f"AIC/{name}", model.aic
        yield f"rank/{name}", rank
    selected = CANDIDATES[0]
    from_2019 = otolith.fit_growth(records.assign(year=-records["year"]), [selected])[selected]
    for term, row in models[selected].coefficients.iterrows():
        row = from_2019.coefficients.loc[term] if term == "Intercept" else row
        yield f"A-2/{term}", row["estimate"]
        yield f"A-2/{term}/se", row["se"]
    effects = models[selected].coefficients
    yield "A-2/Delta unclear", float(effects.loc["Habitat: Delta", "p"] >= 0.05)
    yield "faster in 2019", float(effects.loc["Year: 2019", "estimate"] > 0)
