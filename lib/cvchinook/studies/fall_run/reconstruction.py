"""The basin's reconstruction: each hatchery, each tributary, both origins and their total."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np
import pandas as pd

from cvchinook.cohort import (
    Conventions,
    Fish,
    Group,
    HatcheryGroup,
    Result,
    Uncertainty,
    borrow,
    hatchery_cohorts,
    natural_spawners,
    ratio,
    resample,
)
from cvchinook.cohort.bootstrap import Seed
from cvchinook.cohort.borrowing import BorrowingGroup
from cvchinook.cohort.labels import BY_BROOD, BY_BROOD_AND_AGE, BY_RUN_YEAR, Arrays
from cvchinook.cohort.quantities import age_quantities, early_survival
from cvchinook.cohort.stock import LAST_COMMON_AGE, Array
from cvchinook.studies.fall_run import late_departure, totals
from cvchinook.studies.fall_run.cautions import with_cautions
from cvchinook.studies.fall_run.counting import (
    expand_tags,
    shared_expansions,
    with_shared_river_draw,
)
from cvchinook.studies.fall_run.inputs import FallRunInputs
from cvchinook.studies.fall_run.places import HATCHERIES, SITES, TRIBUTARIES

#: The switches that bear on fall run, and what each one changes here.
CORRECTIONS = {
    "draw_every_tag": "Each river tag's own expansion",
    "american_hatchery_fish": "American River less hatchery fish",
    "tags_within_count": "Hatchery tags held to the count",
    "august_departure": "Spawners leave on 31 August",
    "autumn_fishing": "Fishing before April counted",
    "adult_reduction": "Jacks out of the reduction rate",
    "borrowed_ages": "Rivers without scales kept",
    "project_broods": "Fish still at sea projected",
    "cohort_sizes": "Each brood's own sizes",
    "every_recovery": "Every age, no volunteered tags",
    "exact_survival": "Survival not rounded",
    "draw_tagged_share": "Tagged share drawn",
    "draw_half_tags": "Fish that no tag shows",
}

AnyGroup = TypeVar("AnyGroup", bound=Group)


def reconstruct(
    inputs: FallRunInputs,
    conventions: Conventions,
    *,
    north_of_falcon: bool = True,
    draws: int = 1000,
    seed: Seed = 0,
    uncertainty: Uncertainty | None = None,
) -> Result:
    """Reconstruct the groups ``hatchery``, ``natural``, ``total``, each hatchery and tributary.

    Run-year numbers of fish are for ages 3 and older. So are ``srr`` and ``srr_current_year``
    under ``adult_reduction``; otherwise those are for ages 2 to 4. A brood has rates once it has
    returned at age 4. Younger broods still add to the last run year, which is flagged.

    Parameters
    ----------
    north_of_falcon
        Count the ocean harvest north of Cape Falcon, which the Sacramento Index leaves out.
    """
    basin = Basin(inputs)
    result = resample(
        basin.all_groups,
        expand_tags(inputs, conventions, north_of_falcon),
        draws=draws,
        seed=seed,
        uncertainty=uncertainty,
        report=basin.report,
    )
    return with_cautions(inputs, result, conventions)


class Basin:
    """The pipeline's steps for the basin, and the arrays that are reported from them."""

    def __init__(self, inputs: FallRunInputs) -> None:
        self.inputs = inputs
        self._released = inputs.released.assign(hatchery=inputs.released.sum(axis=1))
        self._shared = shared_expansions(inputs)
        in_rivers = inputs.counts[~inputs.counts["place"].isin(HATCHERIES)]
        by_place = in_rivers.pivot_table("fish", "run_year", "place", "sum")
        self._parents = by_place.reindex(inputs.stock.broods).fillna(0.0).to_numpy()

    def origins(self, fish: Fish) -> dict[str, Group]:
        """Reconstruct the hatchery and the natural-origin fish of the whole basin."""
        return self._groups(fish, by_source=False)

    def all_groups(self, fish: Fish) -> dict[str, Group]:
        """Reconstruct the two origins, and each hatchery and tributary too."""
        return self._groups(fish, by_source=True)

    def _groups(self, fish: Fish, *, by_source: bool) -> dict[str, Group]:
        late = not fish.conventions.august_departure
        fish_of = dict.fromkeys(self._shared, fish)
        if not fish.conventions.draw_every_tag:
            fish_of = with_shared_river_draw(fish, self._shared)

        def tagged(name: str, **where: str) -> HatcheryGroup:
            released = self._released[name]
            group = hatchery_cohorts(fish_of[name], released, self.inputs.run_years, **where)
            return _reported(late_departure.restated(group) if late else group, released)

        hatchery = tagged("hatchery")
        spawners = natural_spawners(self.inputs.natural, fish)
        rate = late_departure.impact_rate(hatchery.cohorts) if late else hatchery.lent_rate

        def untagged(*sites: str, own_chance: bool = True) -> BorrowingGroup:
            step = late_departure.borrow_late if late else borrow
            group = step(hatchery, spawners.only(*sites), rate, own_chance=own_chance)
            return _reported(group, self._released["hatchery"])

        groups: dict[str, Group] = {"hatchery": hatchery, "natural": untagged(*SITES)}
        if by_source:
            for name in HATCHERIES.values():
                groups[name] = tagged(name, hatchery=name)
            for name in TRIBUTARIES:
                sites = [site for site in SITES if SITES[site].tributary == name]
                groups[name] = untagged(*sites, own_chance=False)  # it reports no fishing
        return groups

    def report(self, groups: Mapping[str, Group]) -> dict[str, Arrays]:
        """Return each group's arrays, and those of the two origins' ``total``."""
        hatchery, natural = groups["hatchery"], groups["natural"]
        assert isinstance(hatchery, HatcheryGroup) and isinstance(natural, BorrowingGroup)
        conventions = hatchery.fish.conventions
        numbers = totals.numbers_by_origin(hatchery, natural)
        compared = dict(numbers)
        if not conventions.adult_reduction:
            compared["total"] = totals.as_one_cohort(hatchery, natural)

        def run_years(name: str, group: Group) -> Arrays:
            return totals.by_run_year(group.coverage, numbers[name], compared[name], conventions)

        production = self._production(natural, numbers["natural"]["potential_escapement"])
        arrays = {
            "hatchery": _hatchery_rates(hatchery) | run_years("hatchery", hatchery),
            "natural": _natural_rates(natural) | run_years("natural", natural) | production,
            "total": run_years("total", natural),
        }
        for name, group in groups.items():
            if name in HATCHERIES.values():
                arrays[name] = _hatchery_rates(group)
            elif name in TRIBUTARIES:
                arrays[name] = _tributary_rates(group)
        return arrays

    def _production(self, natural: BorrowingGroup, potential: Array) -> Arrays:
        """Return the natural-origin recruits, and how often a site had too many hatchery fish."""
        assert natural.spawners is not None
        balance, sites_and_ages = natural.spawners.balance, (1, 3)
        negative = ratio(
            (balance < 0).sum(sites_and_ages), np.isfinite(balance).sum(sites_and_ages)
        )
        complete = np.isin(natural.stock.broods, self.inputs.natural_broods)
        complete &= natural.coverage.has_counts
        recruits = np.where(complete, natural.cohorts.abundance[..., 0], np.nan)
        error = natural.lender.fish.sampler.factor("escapement", *self._parents.shape)
        parents = (self._parents * error).sum(axis=-1)
        adults = potential[..., 1:].sum(axis=-1)
        return {
            "negative_share": (BY_RUN_YEAR, negative),
            "recruits": (BY_BROOD, recruits),
            "productivity": (BY_BROOD, ratio(recruits, parents)),
            "potential_spawners": (BY_BROOD, np.where(complete, adults, np.nan)),
        }


def _reported(group: AnyGroup, released: pd.Series) -> AnyGroup:
    """Report a brood only if it had tagged releases, and its rates once it has returned at 4."""
    grown = group.coverage.sampled[:, group.stock.ages.index(LAST_COMMON_AGE)]
    coverage = replace(group.coverage, has_counts=released.to_numpy() > 0, has_rates=grown)
    return replace(group, coverage=coverage)


def _hatchery_rates(group: Group) -> Arrays:
    return age_quantities(group) | early_survival(group)


def _natural_rates(group: Group) -> Arrays:
    return age_quantities(group) | _tributary_rates(group)


def _tributary_rates(group: Group) -> Arrays:
    maturation = np.where(group.coverage.maturation, group.maturation_rate, np.nan)
    spawners = np.where(group.coverage.returns, group.escapement, np.nan)
    return {
        "maturation_rate": (BY_BROOD_AND_AGE, maturation),
        "spawners": (BY_BROOD_AND_AGE, spawners),
    }
