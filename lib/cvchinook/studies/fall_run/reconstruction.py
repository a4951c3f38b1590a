"""The basin's reconstruction: each hatchery, each tributary, both origins and their total."""

from collections.abc import Iterable

import numpy as np

from cvchinook.cohort import Conventions, Expanded, Result, Sampler, Uncertainty, bootstrap, ratio
from cvchinook.cohort.bootstrap import Labelled, Replicates, Seed
from cvchinook.cohort.recoveries import ESCAPEMENT
from cvchinook.cohort.stock import Array
from cvchinook.cohort.summary import BY_BROOD, BY_BROOD_AND_AGE, BY_RUN_YEAR
from cvchinook.studies.fall_run.coverage import Coverage
from cvchinook.studies.fall_run.groups import Group
from cvchinook.studies.fall_run.hatchery import OLDEST_USUAL_AGE, shared_expansions, sort_tags
from cvchinook.studies.fall_run.inputs import SCALE_AGES, Inputs
from cvchinook.studies.fall_run.natural import NaturalEscapement
from cvchinook.studies.fall_run.places import HATCHERIES, TRIBUTARIES

#: The switches that bear on fall run, and what each does.
CORRECTIONS = {
    "draw_every_tag": "Each river tag's own expansion",
    "american_hatchery_fish": "American River less hatchery fish",
    "tags_within_count": "Hatchery tags held to the count",
    "august_departure": "Spawners leave on 31 August",
    "autumn_fishing": "Autumn fishing counted",
    "adult_reduction": "Jacks out of the reduction rate",
    "borrowed_ages": "Rivers without scales kept",
    "cohort_sizes": "Each brood's own sizes",
    "every_recovery": "Every age, no volunteered tags",
    "exact_survival": "Survival not rounded",
    "draw_tagged_share": "Tagged share drawn",
}

_RATES = ("maturation_rate", "ocean_impact_rate", "returns")

Quantities = dict[str, Labelled]


def reconstruct(
    inputs: Inputs,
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
    basin = Basin(inputs, conventions, north_of_falcon)
    return bootstrap(
        basin.replicate,
        inputs.stock.coords,
        draws=draws,
        seed=seed,
        uncertainty=uncertainty or Uncertainty.usual(conventions),
        flags=basin.coverage.flags(basin.tags, basin.natural),
    )


class Basin:
    """The inputs under one set of conventions, ready for each block of draws."""

    def __init__(self, inputs: Inputs, conventions: Conventions, north_of_falcon: bool) -> None:
        self.stock, self.conventions = inputs.stock, conventions
        self.tags, tagged_share = sort_tags(inputs, conventions, north_of_falcon)
        self.natural = NaturalEscapement(inputs, conventions, self.tags, tagged_share)
        self.coverage = Coverage(inputs)
        self._released = inputs.released.assign(hatchery=inputs.released.sum(axis=1))
        self._shared = shared_expansions(inputs)

    def replicate(self, sampler: Sampler, *, by_source: bool = True) -> Replicates:
        """Return one block of draws. Without ``by_source``, only the origins and their total."""
        expanded = self.tags.expand(sampler)
        luck = self._river_catch_luck(sampler)
        hatchery = self._from_tags(expanded, "hatchery", luck)
        spawners = self.natural.draw(expanded, sampler)
        natural = hatchery.borrower(self.natural.by_brood(spawners))

        deaths = expanded.landed(), hatchery.cohorts.impact
        fish = {"hatchery": hatchery.fish(*deaths)}
        borrowed = natural.fish(*(natural.share_of(each, hatchery) for each in deaths))
        aged = np.isin(self.stock.ages, SCALE_AGES)
        fish["natural"] = {name: values * aged for name, values in borrowed.items()}
        fish["total"] = {name: fish["hatchery"][name] + fish["natural"][name] for name in borrowed}
        compared = dict(fish)
        if not self.conventions.adult_reduction:
            both = hatchery.escapement + natural.escapement
            compared["total"] = hatchery.borrower(both, before_natural_deaths=True).potential

        groups = {name: self._run_years(name, fish[name], compared[name]) for name in fish}
        groups["hatchery"] = self._hatchery_rates("hatchery", hatchery) | groups["hatchery"]
        groups["natural"] = self._rates("natural", natural, *_RATES, "spawners") | groups["natural"]
        recruits = np.where(self.coverage.natural_broods, natural.cohorts.abundance[..., 0], np.nan)
        adults = fish["natural"]["potential_escapement"][..., 1:].sum(axis=-1)
        groups["natural"] |= {
            "negative_share": (BY_RUN_YEAR, spawners.negative_share),
            "recruits": (BY_BROOD, recruits),
            "productivity": (BY_BROOD, ratio(recruits, spawners.parents)),
            "potential_spawners": (BY_BROOD, np.where(np.isnan(recruits), np.nan, adults)),
        }
        if not by_source:
            return groups
        for name in HATCHERIES.values():
            groups[name] = self._hatchery_rates(name, self._from_tags(expanded, name, luck))
        for name in TRIBUTARIES:
            tributary = hatchery.borrower(self.natural.by_brood(spawners, name))
            groups[name] = self._rates("natural", tributary, "maturation_rate", "spawners")
        return groups

    def _river_catch_luck(self, sampler: Sampler) -> dict[str, Array]:
        """Return each group's multiplier of the river catch, (draw or 1, 1, 1).

        Without ``draw_every_tag``, all river-catch tags share one draw of 1 + NB(1, 1/e). That
        is so variable that a block takes one from each equal slice of its distribution.
        """
        means, rng = self._shared, sampler.stream("tags")
        if self.conventions.draw_every_tag:
            return dict.fromkeys(means, np.ones((1, 1, 1)))
        if rng is None:
            return {name: np.full((1, 1, 1), e / means["hatchery"]) for name, e in means.items()}
        chance = (rng.permutation(sampler.draws) + rng.random(sampler.draws)) / sampler.draws
        unseen = {
            name: np.floor(np.log1p(-chance) / np.log1p(-1 / e)) if e > 1 else 0 * chance + e - 1
            for name, e in means.items()
        }
        return {name: (1 + k)[:, None, None] / means["hatchery"] for name, k in unseen.items()}

    def _from_tags(self, expanded: Expanded, name: str, luck: dict[str, Array]) -> Group:
        where = {} if name == "hatchery" else {"hatchery": name}
        caught = expanded.returns(fate="river catch", **where) * luck[name]
        escaped = expanded.returns(fate=ESCAPEMENT, **where)
        impact = expanded.impact(**where)
        return Group.from_counts(impact, escaped, caught, expanded.survival, self.conventions)

    def _rates(self, name: str, group: Group, *wanted: str) -> Quantities:
        sampled, rated, maturing = self.coverage.cells(name)
        values = {
            "maturation_rate": (maturing, group.maturation_rate),
            "ocean_impact_rate": (rated, group.cohorts.impact_rate),
            "returns": (sampled, group.returns),
            "spawners": (sampled, group.escapement),
        }
        return {key: (BY_BROOD_AND_AGE, np.where(*values[key], np.nan)) for key in wanted}

    def _hatchery_rates(self, name: str, group: Group) -> Quantities:
        survival = ratio(group.cohorts.abundance[..., 0], self._released[name].to_numpy())
        rated = self.coverage.cells(name)[1].any(axis=1)
        return self._rates(name, group, *_RATES) | {
            "early_survival": (BY_BROOD, np.where(rated, survival, np.nan))
        }

    def _run_years(
        self, name: str, fish: dict[str, Array], compared: dict[str, Array]
    ) -> Quantities:
        defined = self.coverage.run_years(name)
        oldest = self.stock.oldest_age if self.conventions.every_recovery else OLDEST_USUAL_AGE
        adults = range(self.stock.youngest_spawner_age, oldest + 1)

        def added(values: Array, ages: Iterable[int]) -> Array:
            return np.where(defined, self.stock.by_run_year(values, ages), np.nan)

        totals = {key: added(values, adults) for key, values in fish.items()}
        ages = adults if self.conventions.adult_reduction else SCALE_AGES
        escaped = added(compared["escapement"], ages)
        for span in ("", "_current_year"):
            potential = added(compared[f"potential_escapement{span}"], ages)
            totals[f"srr{span}"] = (1 - ratio(escaped, potential)).round(14) + 0.0
        return {key: (BY_RUN_YEAR, values) for key, values in totals.items()}
