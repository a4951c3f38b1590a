"""The tags as each convention counts them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cvchinook.cohort import Conventions, Recoveries
from cvchinook.cohort.recoveries import ESCAPEMENT, OCEAN
from cvchinook.studies.fall_run.inputs import Inputs
from cvchinook.studies.fall_run.places import HATCHERIES, SITE_OF_PLACE, SITES

OLDEST_USUAL_AGE = 5
NO_SITE = -1

#: The conventions that act before or in `Recoveries`.
_TAG_SWITCHES = (
    "every_recovery",
    "draw_every_tag",
    "draw_tagged_share",
    "exact_survival",
    "tags_within_count",
    "cohort_sizes",
)
_COLUMNS = [
    *("brood_year", "run_year", "year", "month", "age", "fate", "fishery", "area", "place"),
    *("hatchery", "expansion", "tagged_share", "size_limit", "northern", "volunteered"),
]


def counted_tags(inputs: Inputs, conventions: Conventions, north_of_falcon: bool) -> pd.DataFrame:
    """Return the tags in the columns that `Recoveries` takes.

    ``site`` is the position in `SITES` of the site where a spawner was found.
    """
    tags = inputs.tags[_COLUMNS].assign(drawn=True)
    supplied = inputs.supplied_returns.assign(drawn=False)
    if len(supplied):
        places = tags["place"].cat.categories.union(list(HATCHERIES))
        tags["place"] = tags["place"].cat.set_categories(places)
        supplied = supplied.assign(year=supplied["run_year"], month=0, fishery=0)
        supplied = supplied.reindex(columns=tags.columns).astype(tags.dtypes)
        tags = pd.concat([tags, supplied], ignore_index=True)
    usual = (tags["fate"] == OCEAN) | (tags["age"] <= OLDEST_USUAL_AGE)
    kept = ~tags["volunteered"] if conventions.every_recovery else usual
    kept &= tags["brood_year"].isin(inputs.stock.broods) & (north_of_falcon | ~tags["northern"])
    tags = tags[kept]
    if not conventions.draw_every_tag:
        caught = tags["fate"] == "river catch"
        tags["expansion"] = tags["expansion"].mask(caught, shared_expansions(inputs)["hatchery"])
        tags["drawn"] &= ~caught & (tags["fate"] != "hatchery")
    if conventions.tags_within_count:
        counts = inputs.counts.set_index(["place", "run_year"])["fish"]
        for place, year, share in inputs.adjustment("scale to count").itertuples(index=False):
            these = (tags["place"] == place) & (tags["run_year"] == year)
            implied = (tags["expansion"] / tags["tagged_share"])[these].sum()
            if implied and (place, year) in counts:
                tags.loc[these, "expansion"] *= share * counts[place, year] / implied
    position = {place: list(SITES).index(site) for place, site in SITE_OF_PLACE.items()}
    site = tags["place"].map(position).astype(float).where(tags["fate"].isin(ESCAPEMENT))
    return tags.assign(site=site.fillna(NO_SITE).astype(int))


def shared_expansions(inputs: Inputs) -> dict[str, float]:
    """Return the one expansion of all river-catch tags, for the pooled and single hatcheries.

    Where no adjustment gives it, it is the mean of those tags' own expansions.
    """
    given = inputs.adjustment("river catch expansion")
    stated = dict(
        zip(given["place"].map(HATCHERIES).fillna("hatchery"), given["value"], strict=True)
    )
    own = inputs.tags.loc[inputs.tags["fate"] == "river catch", "expansion"]
    pooled = stated.get("hatchery", np.nan_to_num(own.mean()) or 1.0)
    return dict.fromkeys(("hatchery", *HATCHERIES.values()), pooled) | stated


def sort_tags(
    inputs: Inputs, conventions: Conventions, north_of_falcon: bool
) -> tuple[Recoveries, pd.Series]:
    """Return the sorted tags, and the tagged share of each river stratum's fish."""
    key = (north_of_falcon, *(getattr(conventions, name) for name in _TAG_SWITCHES))
    if key not in inputs.prepared:
        stock, tags = inputs.stock, counted_tags(inputs, conventions, north_of_falcon)
        if conventions.cohort_sizes:
            own = inputs.cohort_sizes[inputs.cohort_sizes["sound"]]
            own = own[["brood_year", "age", "month", "length_mean", "length_sd"]]
            stock = replace(stock, length_at_age=pd.concat([stock.length_at_age, own]))
        sorted_tags = Recoveries(stock, tags, conventions, split=["hatchery", "site"])
        strata = sorted_tags.river.strata[["brood_year", "run_year", "fate", "hatchery", "site"]]
        tags["fish"] = tags["expansion"] / tags["tagged_share"]
        sums = tags.groupby(list(strata))[["expansion", "fish"]].sum()
        sums = strata.join(sums, on=list(strata))
        inputs.prepared[key] = sorted_tags, (sums["expansion"] / sums["fish"]).fillna(0.0)
    return inputs.prepared[key]


def recoveries(
    inputs: Inputs, conventions: Conventions, north_of_falcon: bool = True
) -> Recoveries:
    """Return the tags ready to expand. Totals can be selected by ``hatchery``."""
    return sort_tags(inputs, conventions, north_of_falcon)[0]
