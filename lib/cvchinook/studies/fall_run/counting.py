"""The tags as each convention counts them."""

import numpy as np
import pandas as pd

from cvchinook.cohort import Conventions, Fish, expand
from cvchinook.cohort.stock import OCEAN, RIVER_CATCH, Array
from cvchinook.studies.fall_run.inputs import FallRunInputs
from cvchinook.studies.fall_run.places import AMERICAN, HATCHERIES


def expand_tags(
    inputs: FallRunInputs, conventions: Conventions, north_of_falcon: bool = True
) -> Fish:
    """Return the fish that the tags stand for. Totals can be selected by hatchery and site."""
    key = conventions, bool(north_of_falcon)
    if key not in inputs.expanded:
        tags = counted_tags(inputs, conventions, north_of_falcon)
        inputs.expanded[key] = expand(inputs.stock, tags, conventions, by=["hatchery", "site"])
    return inputs.expanded[key]


def counted_tags(
    inputs: FallRunInputs, conventions: Conventions, north_of_falcon: bool = True
) -> pd.DataFrame:
    """Return the tags as some conventions count them."""
    tags = inputs.tags
    if conventions.every_recovery:
        counted = ~tags["volunteered"]
    else:
        counted = (tags["fate"] == OCEAN) | tags["age"].isin(inputs.stock.reported_ages)
    if not north_of_falcon:
        counted &= ~tags["northern"]
    tags = tags[counted & tags["brood_year"].isin(inputs.stock.broods)]
    if not conventions.draw_every_tag:
        shared = shared_expansions(inputs)["hatchery"]
        tags["expansion"] = tags["expansion"].mask(tags["fate"] == RIVER_CATCH, shared)
    if not conventions.american_hatchery_fish:
        tags["site"] = tags["site"].mask(tags["site"] == AMERICAN)
    return tags


def shared_expansions(inputs: FallRunInputs) -> dict[str, float]:
    """Return the one expansion of all river-catch tags, for the pooled and single hatcheries.

    Where no adjustment gives it, it is the mean of those tags' own expansions.
    """
    given = inputs.settings.adjustment("river catch expansion")
    stated = {HATCHERIES.get(row.place, "hatchery"): row.value for row in given.itertuples()}
    own = inputs.tags.loc[inputs.tags["fate"] == RIVER_CATCH, "expansion"]
    pooled = stated.get("hatchery", np.nan_to_num(own.mean()) or 1.0)
    return dict.fromkeys(("hatchery", *HATCHERIES.values()), pooled) | stated


def with_shared_river_draw(fish: Fish, means: dict[str, float]) -> dict[str, Fish]:
    """Return the fish for each group, with one expansion for all of its river-catch tags.

    A draw of it is 1 + NB(1, 1/e). That is so variable that a block takes one from each equal
    slice of its distribution.
    """
    sampler = fish.sampler
    rng = sampler.stream("tags")
    if rng is not None:
        quantile = (rng.permutation(sampler.draws) + rng.random(sampler.draws)) / sampler.draws
    scaled = {}
    for name, mean in means.items():
        expansion: Array = np.array(mean)
        if rng is not None and mean > 1:
            expansion = 1 + np.floor(np.log1p(-quantile) / np.log1p(-1 / mean))
        scaled[name] = fish.with_returns_scaled(expansion / means["hatchery"], fate=RIVER_CATCH)
    return scaled
