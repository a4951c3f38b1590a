"""The chapter's reconstructions: both origins, combined and by sex."""

import numpy as np
import pandas as pd

from cvchinook.cohort import (
    Cohorts,
    Conventions,
    Expanded,
    Flag,
    Observed,
    Recoveries,
    Result,
    Sampler,
    ScaleSamples,
    Uncertainty,
    bootstrap,
    cohort_quantities,
    ratio,
)
from cvchinook.cohort.bootstrap import Labelled, Replicates, Seed
from cvchinook.cohort.cohorts import annual_impact_rate
from cvchinook.cohort.pools import Tally
from cvchinook.cohort.shared_rate import SharedRate
from cvchinook.cohort.stock import Array
from cvchinook.cohort.summary import BY_BROOD_AND_AGE, BY_RUN_YEAR_AND_AGE
from cvchinook.studies.winter_run.inputs import SCALE_AGES, SEXES, Inputs

GROUPS = (
    "hatchery",
    "natural",
    "hatchery male",
    "natural male",
    "hatchery female",
    "natural female",
)

#: The switches that matter to this study, and what each one changes.
CORRECTIONS = {
    "draw_every_tag": "Resample hatchery returns, river catch and each sex's ages",
    "oldest_spawners": "Count age-5 spawners as escapement",
    "recorded_river_sex": "Use the recorded sex of river catch",
    "broodstock_from_tags": "Take hatchery-origin broodstock from tags in every year",
    "every_recovery": "Count ocean tags of every month and age",
    "exact_survival": "Leave monthly survival unrounded",
    "draw_tagged_share": "Allow for chance in which fish were tagged",
}

_FISHED_AGES = (3, 4)
_FISHED_MONTHS = range(4, 12)
_LAST_USUAL_AGE = 4


def reconstruct(
    inputs: Inputs,
    conventions: Conventions,
    *,
    draws: int = 1000,
    seed: Seed = 0,
    uncertainty: Uncertainty | None = None,
) -> Result:
    """Reconstruct every group in `GROUPS`, and three variants of the natural one.

    ``natural as read`` omits the ageing correction (and has its own male and female groups),
    ``natural pooled`` ages both sexes from one pooled sample, and ``natural own rates`` borrows
    cohort-specific impact rates in place of the shared ones.
    """
    model = Model(inputs, conventions)
    flags = {group: model.flags(group) for group in GROUPS}
    uncertainty = uncertainty or Uncertainty.usual(conventions)
    return bootstrap(
        model, inputs.stock.coords, draws=draws, seed=seed, uncertainty=uncertainty, flags=flags
    )


def counted_tags(inputs: Inputs, conventions: Conventions) -> pd.DataFrame:
    """Return the tags that count under some conventions, marking those that are resampled."""
    tags = inputs.tags
    if not conventions.every_recovery:
        usual = tags["age"].isin(_FISHED_AGES) & tags["month"].isin(_FISHED_MONTHS)
        tags = tags[usual | (tags["fate"] != "ocean")]
    if not conventions.draw_every_tag:
        tags = tags.assign(
            expansion=tags["expansion"].mask(tags["fate"] == "hatchery", 1.0),
            drawn=tags["fate"].isin(["ocean", "spawning ground"]),
        )
    return tags


class Model:
    """The inputs as arrays, and one replicate of every reconstruction."""

    def __init__(self, inputs: Inputs, conventions: Conventions) -> None:
        self.inputs, self.conventions, self.stock = inputs, conventions, inputs.stock
        stock, tags = self.stock, counted_tags(inputs, conventions)
        self.recoveries = Recoveries(stock, tags, conventions, split=["sex"])
        self.shared_rate = SharedRate(self.recoveries, _FISHED_AGES)
        self.hatchery_seen = Observed(stock, inputs.tag_years)
        self.natural_seen = Observed(stock, inputs.scale_years, SCALE_AGES[-1])
        self.released = inputs.released.reindex(stock.broods, fill_value=0).to_numpy(float)
        self.runs = inputs.runs.reindex(stock.run_years)
        river = self.recoveries.river.strata
        self.on_grounds = Tally(
            0,
            river["run_year"] - stock.run_years[0],
            (1, len(stock.run_years)),
            river["fate"] == "spawning ground",
        )
        self.female_share = self.runs["female_share"].fillna(0.5).to_numpy()
        self.sex_share = np.array([1 - self.female_share, self.female_share])
        self.carcasses = self._count(inputs.carcasses, "age", range(1, stock.oldest_age + 1))
        self.scales = self._count(inputs.scales, "read_age", SCALE_AGES)
        self.in_river = np.nan_to_num(self.runs[["males", "females"]].to_numpy().T)
        self.natural_offset = self._natural_offset()

    def seen(self, group: str) -> Observed:
        """Return which of a group's returns the data cover."""
        return self.hatchery_seen if group.startswith("hatchery") else self.natural_seen

    def flags(self, group: str) -> list[Flag]:
        """Return the cautions on one of `GROUPS`. Each sex is judged by both sexes' tags."""
        seen = self.seen(group)
        few_tags = seen.few_tags(*self.recoveries.tag_counts())
        flags = [*seen.flags(), *seen.undersized(self.recoveries)]
        if group.startswith("hatchery"):
            return flags + few_tags
        scales = dict(zip(SEXES.values(), self.scales, strict=True))
        read = scales.get(group.split()[-1], self.scales.sum(axis=0))
        borrowed = [flag for flag in few_tags if "maturation_rate" not in flag.quantities]
        return flags + borrowed + seen.few_scales(read, self.inputs.known_ages.to_numpy(float))

    def _count(self, rows: pd.DataFrame, age: str, ages: range) -> Array:
        """Count rows by (sex, run year, age)."""
        cells = pd.MultiIndex.from_product([SEXES.values(), self.stock.run_years, ages])
        counts = rows.groupby(["sex", "run_year", age]).size().reindex(cells, fill_value=0)
        return counts.to_numpy(float).reshape(len(SEXES), -1, len(ages))

    def _natural_offset(self) -> Array:
        """Return what turns in-river counts into natural-origin returns, (sex, run year).

        Hatchery fish on the spawning grounds are taken away, and natural broodstock is added.
        """
        hatchery_fish = self.on_grounds(self.recoveries.expand().returns_by_stratum)[0, 0]
        taken = self.inputs.tags.query("fate == 'hatchery'")
        tagged = (1 / taken["tagged_share"]).groupby(taken["run_year"]).sum()
        tagged = tagged.reindex(self.runs.index, fill_value=0.0)
        if not self.conventions.broodstock_from_tags:
            tagged = self.runs["entered_broodstock"].fillna(tagged)
        broodstock = (self.runs["broodstock"] - tagged).clip(lower=0).fillna(0).to_numpy()
        return broodstock / 2 - hatchery_fish * self.sex_share

    def __call__(self, sampler: Sampler) -> Replicates:
        """Reconstruct every group for one block of draws."""
        expanded = self.recoveries.expand(sampler)
        hatchery = expanded.cohorts()
        own_rate, shared_rate = hatchery.monthly_impact_rate, self.shared_rate(expanded, hatchery)
        groups = {"hatchery": self.quantities("hatchery", hatchery)}
        shared = annual_impact_rate(shared_rate, expanded.survival)
        groups["hatchery"]["shared_impact_rate"] = (
            BY_BROOD_AND_AGE,
            np.where(
                self.hatchery_seen.returns & np.isin(self.stock.ages, _FISHED_AGES), shared, np.nan
            ),
        )
        for group, returns in (
            self._hatchery_sexes(expanded, sampler) | self._natural(sampler)
        ).items():
            rate = own_rate if group.startswith(("hatchery", "natural own")) else shared_rate
            if group.startswith("hatchery"):
                cohorts = Cohorts.from_rates(rate, returns, expanded.survival)
            else:
                cohorts = expanded.borrowing_cohorts(hatchery, returns, rate)
            groups[group] = self.quantities(group, cohorts)
        return groups

    def _hatchery_sexes(self, expanded: Expanded, sampler: Sampler) -> dict[str, Array]:
        """Return each sex's hatchery-origin returns, (draw, brood, age)."""
        total = self.on_grounds(expanded.returns_by_stratum)[:, 0, :, None]
        resampler = sampler if self.conventions.draw_every_tag else Sampler()
        ages = np.nan_to_num(resampler.shares("tags", self.carcasses))[..., 1:]  # from age 2
        spawners = [
            self.stock.by_brood(total * share[:, None] * shares)
            for share, shares in zip(self.sex_share, ages.swapaxes(0, 1), strict=True)
        ]
        sexed = (
            ("hatchery", "river catch") if self.conventions.recorded_river_sex else ("hatchery",)
        )
        recorded = [expanded.returns(fate=sexed, sex=sex) for sex in SEXES.values()]
        # The rest take the sex ratio of the tagged carcasses of their brood and age.
        carcasses = [self.stock.by_brood(counts[None, :, 1:]) for counts in self.carcasses]
        rest = expanded.returns(fate=("hatchery", "river catch")) - recorded[0] - recorded[1]
        return {
            f"hatchery {sex}": ground + known + rest.clip(0) * ratio(found, sum(carcasses), 0.5)
            for sex, ground, known, found in zip(
                SEXES.values(), spawners, recorded, carcasses, strict=True
            )
        }

    def _natural(self, sampler: Sampler) -> dict[str, Array]:
        """Return the natural-origin returns of each variant, (draw, brood, age)."""
        counted = self.in_river * sampler.factor("escapement", 1, len(self.runs))
        by_sex = np.maximum(counted + self.natural_offset, 0)
        totals = np.concatenate([by_sex, by_sex.sum(axis=1, keepdims=True)], axis=1)[..., None]
        scales = np.concatenate([self.scales, self.scales.sum(axis=0, keepdims=True)])
        returns: dict[str, Array] = {}
        for name, known in (("natural", self.inputs.known_ages), ("natural as read", None)):
            samples = ScaleSamples(scales, None if known is None else known.to_numpy(float))
            fish = np.nan_to_num(totals * samples.age_shares(sampler))
            male, female, pooled = map(self.stock.by_brood, fish.swapaxes(0, 1))
            returns |= {name: male + female, f"{name} male": male, f"{name} female": female}
            returns[f"{name} pooled"] = pooled
        return returns | {"natural own rates": returns["natural"]}

    def quantities(self, group: str, cohorts: Cohorts) -> dict[str, Labelled]:
        """Return one group's reported quantities."""
        stock, seen = self.stock, self.seen(group)
        ages = np.array(stock.ages)
        escapement, maturation = cohorts.returns, cohorts.maturation_rate
        if not self.conventions.oldest_spawners:
            escapement = escapement * (ages <= _LAST_USUAL_AGE)
            maturation = np.where(ages >= _LAST_USUAL_AGE, 1.0, maturation)
        unfished = cohorts.unfished_returns(maturation)
        released = self.released if group == "hatchery" else None
        quantities = cohort_quantities(
            cohorts, seen, escapement=escapement, unfished=unfished, released=released
        )
        usual = ages <= _LAST_USUAL_AGE
        for name, fish in (("age_share", cohorts.returns), ("unfished_age_share", unfished)):
            by_year = stock.age_by_run_year(fish) * usual
            share = ratio(by_year, by_year.sum(axis=-1, keepdims=True))
            quantities[name] = (
                BY_RUN_YEAR_AND_AGE,
                np.where(seen.run_years[:, None] & usual, share, np.nan),
            )
        return quantities
