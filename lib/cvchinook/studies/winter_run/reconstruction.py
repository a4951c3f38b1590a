"""The chapter's reconstructions: both origins, combined and by sex."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from cvchinook.cohort import (
    Conventions,
    Fish,
    Flag,
    Group,
    HatcheryGroup,
    Result,
    Uncertainty,
    borrow,
    expand,
    hatchery_cohorts,
    natural_spawners,
    ratio,
    resample,
)
from cvchinook.cohort.bootstrap import Seed
from cvchinook.cohort.cautions import FEW
from cvchinook.cohort.cohorts import annual_impact_rate
from cvchinook.cohort.flags import FEW_TAGS
from cvchinook.cohort.labels import BY_BROOD_AND_AGE, BY_RUN_YEAR_AND_AGE, Arrays
from cvchinook.cohort.natural import SEXES
from cvchinook.cohort.quantities import group_quantities
from cvchinook.cohort.stock import HATCHERY, LAST_COMMON_AGE, OCEAN
from cvchinook.studies.winter_run.inputs import WinterRunInputs
from cvchinook.studies.winter_run.sexes import count_carcasses, returns_by_sex

GROUPS = (
    "hatchery",
    "natural",
    "hatchery male",
    "natural male",
    "hatchery female",
    "natural female",
)

#: The switches that matter to this study, and what each one changes here.
CORRECTIONS = {
    "draw_every_tag": "Resample hatchery returns, river catch and each sex's ages",
    "oldest_spawners": "Count age-5 spawners as escapement",
    "recorded_river_sex": "Use the recorded sex of river catch",
    "broodstock_from_tags": "Take hatchery-origin broodstock from tags in every year",
    "every_recovery": "Count ocean tags of every month and age",
    "project_broods": "Project the fish that are still at sea",
    "exact_survival": "Leave monthly survival unrounded",
    "draw_tagged_share": "Allow for chance in which fish were tagged",
    "draw_half_tags": "Allow for fish that no tag shows",
}

_FISHED_AGES = (3, 4)
_FISHED_MONTHS = range(4, 12)


def reconstruct(
    inputs: WinterRunInputs,
    conventions: Conventions,
    *,
    draws: int = 1000,
    seed: Seed = 0,
    uncertainty: Uncertainty | None = None,
) -> Result:
    """Reconstruct every group in `GROUPS`, and some variants of the natural one.

    ``natural as read`` omits the aging correction (and has its own male and female groups),
    ``natural pooled`` ages both sexes from one pooled sample, and ``natural own rates`` borrows
    cohort-specific impact rates in place of the shared ones.
    """
    stock, run = inputs.stock, inputs.natural
    assert run.female_share is not None  # the stock file has a sex ratio
    female_share = run.female_share.reindex(stock.run_years).fillna(0.5).to_numpy()
    carcasses = count_carcasses(inputs.carcasses, stock)
    runs = {"natural": run, "natural as read": replace(run, known_ages=None)}
    pooled = {name: each.pooled() for name, each in runs.items()}

    def steps(fish: Fish) -> dict[str, Group]:
        hatchery = hatchery_cohorts(fish, inputs.released, inputs.prepared.river.sampled)
        own_rate = hatchery.cohorts.monthly_impact_rate
        groups: dict[str, Group] = {"hatchery": hatchery}
        for sex, returns in returns_by_sex(fish, carcasses, female_share).items():
            groups[f"hatchery {sex}"] = borrow(hatchery, returns, own_rate, own_chance=False)
        spawners = {name: natural_spawners(each, fish) for name, each in runs.items()}
        for name in runs:
            groups[name] = borrow(hatchery, spawners[name])
            for sex in SEXES:
                groups[f"{name} {sex}"] = borrow(hatchery, spawners[name].only(sex))
            groups[f"{name} pooled"] = borrow(hatchery, natural_spawners(pooled[name], fish))
        return groups | {"natural own rates": borrow(hatchery, spawners["natural"], own_rate)}

    fish = expand(stock, counted_tags(inputs, conventions), conventions, by=["sex"])
    result = resample(
        steps,
        fish,
        draws=draws,
        seed=seed,
        uncertainty=uncertainty,
        report=partial(_report, conventions=conventions),
    )
    return inputs.prepared.with_cautions(result.with_flags([_few_shared_tags(fish)], ["hatchery"]))


def _few_shared_tags(fish: Fish) -> Flag:
    """Flag the shared rates of the years in which all the sharing ages together gave few tags."""
    stock = fish.stock
    caught = stock.by_run_year(fish.tags.ocean_tags()[None], stock.shared_contact_ages)[0]
    few = caught[stock.return_years - stock.run_years[0]] < FEW
    return Flag(FEW_TAGS, BY_BROOD_AND_AGE, few, ("shared_impact_rate",))


def counted_tags(inputs: WinterRunInputs, conventions: Conventions) -> pd.DataFrame:
    """Return the tags as some conventions count them."""
    tags = inputs.tags
    if not conventions.every_recovery:
        usual = tags["age"].isin(_FISHED_AGES) & tags["month"].isin(_FISHED_MONTHS)
        tags = tags[usual | (tags["fate"] != OCEAN)]
    if not conventions.draw_every_tag:
        tags = tags.assign(expansion=tags["expansion"].mask(tags["fate"] == HATCHERY, 1.0))
    return tags


def _report(groups: Mapping[str, Group], conventions: Conventions) -> dict[str, Arrays]:
    return {name: chapter_quantities(group, conventions) for name, group in groups.items()}


def chapter_quantities(group: Group, conventions: Conventions) -> Arrays:
    """Return a group's usual quantities, each age's share of its runs, and any shared rate."""
    stock, coverage = group.stock, group.coverage
    ages = np.array(stock.ages)
    common = ages <= LAST_COMMON_AGE
    escapement, maturation = group.returns, group.maturation_rate
    if not conventions.oldest_spawners:
        escapement = escapement * common
        maturation = np.where(ages >= LAST_COMMON_AGE, 1.0, maturation)
    unfished = group.cohorts.unfished_returns(maturation)
    arrays = group_quantities(group, escapement=escapement, unfished=unfished)
    for name, fish in (("age_share", group.returns), ("unfished_age_share", unfished)):
        by_year = stock.age_by_run_year(fish) * common
        share = ratio(by_year, by_year.sum(axis=-1, keepdims=True))
        defined = coverage.run_years[:, None] & common
        arrays[name] = (BY_RUN_YEAR_AND_AGE, np.where(defined, share, np.nan))
    if isinstance(group, HatcheryGroup):
        shared = annual_impact_rate(group.lent_rate, group.cohorts.survival)
        defined = coverage.rates & np.isin(ages, stock.shared_contact_ages)
        arrays["shared_impact_rate"] = (BY_BROOD_AND_AGE, np.where(defined, shared, np.nan))
    return arrays
