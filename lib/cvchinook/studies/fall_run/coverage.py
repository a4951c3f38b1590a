"""Where the records define each estimate, and the cautions that go with their gaps."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from cvchinook.cohort import Flag, Observed, Recoveries
from cvchinook.cohort.summary import BY_BROOD, BY_RUN_YEAR
from cvchinook.studies.fall_run.hatchery import OLDEST_USUAL_AGE
from cvchinook.studies.fall_run.inputs import LAST_COMMON_AGE, SCALE_AGES, Inputs
from cvchinook.studies.fall_run.natural import NaturalEscapement
from cvchinook.studies.fall_run.places import HATCHERIES, TRIBUTARIES

Mask = NDArray[np.bool_]

#: Untagged batches are flagged once they hold this share of a brood.
_NOTABLE_SHARE = 0.01


class Coverage:
    """Masks over the stock's broods, ages and run years, by group."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs, stock = inputs, inputs.stock
        self._tagged = Observed(stock, inputs.run_years, OLDEST_USUAL_AGE)
        self._aged = Observed(stock, inputs.scale_years, SCALE_AGES[-1])
        released = inputs.released > 0
        self._released = dict(released.items()) | {"hatchery": released.any(axis=1)}
        self.natural_broods = np.isin(stock.broods, inputs.natural_broods)
        self.natural_broods &= self._released["hatchery"].to_numpy()

    def cells(self, group: str) -> tuple[Mask, Mask, Mask]:
        """Return which (brood, age) have a return, an impact rate and a maturation rate."""
        observed = self._aged if group == "natural" else self._tagged
        released = self._released.get(group, self._released["hatchery"]).to_numpy()[:, None]
        grown = observed.returns[:, [LAST_COMMON_AGE - observed.stock.ages[0]]]
        sampled = observed.returns & released
        return sampled, sampled & grown, sampled & grown & observed.maturation

    def run_years(self, group: str) -> Mask:
        """Return which run years have returns at ages 3 and 4."""
        stock = self._inputs.stock
        sampled = self.cells("hatchery" if group == "hatchery" else "natural")[0]
        return stock.by_run_year(sampled[None].astype(float), (3, LAST_COMMON_AGE))[0] == 2

    def flags(self, tags: Recoveries, escapement: NaturalEscapement) -> dict[str, list[Flag]]:
        """Return every group's cautions."""
        inputs, tagged, aged = self._inputs, self._tagged, self._aged
        undersized = tagged.undersized(tags)
        few_tags = [*tagged.few_tags(*tags.tag_counts()), *undersized]
        fishing = list(self._fishing_flags(HATCHERIES.values()))
        batches = inputs.batches
        untagged = batches["released"].where(batches["tagged_share"] == 0, 0)
        share = (
            untagged.groupby(batches["brood_year"]).sum()
            / batches.groupby("brood_year")["released"].sum()
        )
        natural = [
            *aged.flags(),
            *fishing,
            *self._last_year(inputs.scale_years),
            *self._in_years("a river has no scales", escapement.unaged),
            *self._of_broods(
                "includes untagged hatchery fish", share.index[share > _NOTABLE_SHARE]
            ),
        ]
        last_year = self._last_year(inputs.run_years)
        flags = {
            "hatchery": [*tagged.flags(), *fishing, *last_year, *few_tags],
            "natural": [*natural, *few_tags, *aged.few_scales(*escapement.scales())],
            "total": [*natural, *few_tags],
        }
        for name in HATCHERIES.values():
            few_tags = tagged.few_tags(*tags.tag_counts(hatchery=name))
            flags[name] = [*tagged.flags(), *self._fishing_flags([name]), *few_tags, *undersized]
        for name in TRIBUTARIES:
            flags[name] = [*natural, *aged.few_scales(*escapement.scales(name))]
        return flags

    def _fishing_flags(self, hatcheries: Iterable[str]) -> Iterator[Flag]:
        inputs = self._inputs
        for name, year in inputs.gaps:
            if name in hatcheries:
                broods = [year - age for age in SCALE_AGES]
                yield from self._of_broods(f"{name} returns of {year} absent", broods)
        last = inputs.size_limits["year"].max()
        later = [year for year in inputs.run_years if year > last]
        yield from self._in_years("size limits carried forward", later)

    def _last_year(self, years: Iterable[int]) -> list[Flag]:
        text = "age-3 fish that stayed at sea are not yet counted"
        return [self._flag(text, BY_RUN_YEAR, sorted(years)[-1:])]

    def _in_years(self, text: str, years: Iterable[int]) -> list[Flag]:
        """Flag some run years, and the broods that returned in them."""
        years = list(years)
        broods = [year - age for year in years for age in SCALE_AGES]
        return [self._flag(text, BY_RUN_YEAR, years), self._flag(text, BY_BROOD, broods)]

    def _of_broods(self, text: str, broods: Iterable[int]) -> list[Flag]:
        """Flag some broods, and the run years of their adults."""
        broods = list(broods)
        years = [brood + age for brood in broods for age in SCALE_AGES[1:]]
        return [self._flag(text, BY_RUN_YEAR, years), self._flag(text, BY_BROOD, broods)]

    def _flag(self, text: str, dims: tuple[str], labels: list[int]) -> Flag:
        return self._tagged.flag(text, dims, np.isin(self._inputs.stock.coords[dims[0]], labels))
