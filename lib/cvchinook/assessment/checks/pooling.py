"""Checks for releases that are pooled as one stock, but do not behave as one."""

import numpy as np
import pandas as pd

from cvchinook.assessment.checks.tally import Finding, Tally
from cvchinook.cohort import flags
from cvchinook.cohort.cautions import FEW
from cvchinook.cohort.flags import resting_on
from cvchinook.cohort.stock import Array, Mask
from cvchinook.rmis.notes import first_few
from cvchinook.years import years_text

_LARGE_PART = 0.2
_SCANT = 0.1
_YEARS_APART = 0.5


def pooled_parts(tally: Tally, releases: pd.DataFrame) -> Finding:
    """Name what is pooled, and flag the broods with a part that lacks returns or is unlike."""
    names = releases[["hatchery", "stock", "release_site"]].fillna("")
    notes = [
        f"These {kind} are pooled: {first_few(found)}."
        for kind, column in (("hatcheries", "hatchery"), ("stocks", "stock"))
        if len(found := sorted(set(names[column]) - {""})) > 1
    ]
    if releases["wild"].nunique() > 1:
        notes.append("Wild and hatchery fish are pooled.")
    if len(names.drop_duplicates()) == 1:
        return Finding(notes=notes)
    parts = _Parts(tally, releases["tag_code"], names)
    lacking, of_lacking = parts.lacking_returns()
    unlike = parts.unlike_stocks()
    broods = np.array(tally.stock.broods)
    if lacking.any():
        notes.append(
            "These releases were caught at sea but almost never found in a river: "
            f"{first_few(of_lacking)}. The broods affected are {years_text(broods[lacking])}."
        )
    if unlike.any():
        notes.append(
            "The stocks of one hatchery differ by half a year or more in their mean age at "
            "return, so the pooled rates describe none of them well. The broods affected are "
            f"{years_text(broods[unlike])}."
        )
    reported = np.isin(tally.stock.ages, tally.stock.reported_ages)
    found_flags = [
        *resting_on(tally.stock, flags.PART_LACKS_RETURNS, np.outer(lacking, reported)),
        *resting_on(tally.stock, flags.UNLIKE_STOCKS, np.outer(unlike, reported), counts=False),
    ]
    return Finding(found_flags, notes)


def group_lacks_returns(group: Tally, pool: Tally) -> Finding:
    """Flag the broods in which a group was caught at sea, but almost never found in a river."""

    def by_brood(at_sea: bool) -> Array:
        own, every = (x.total(x.tagged * (x.at_sea == at_sea)).sum(axis=1) for x in (group, pool))
        return np.column_stack([own, every - own])

    scant = _are_scant(by_brood(at_sea=True), by_brood(at_sea=False))[:, 0]
    cells = np.outer(scant, np.isin(group.stock.ages, group.stock.reported_ages))
    return Finding(resting_on(group.stock, flags.SCANT_SPAWNERS, cells))


def _are_scant(caught: Array, returned: Array) -> Mask:
    """Tell which (brood, part) has under a tenth of the other parts' returns per fish caught."""
    others_caught = caught.sum(axis=1, keepdims=True) - caught
    others_returned = returned.sum(axis=1, keepdims=True) - returned
    expected = caught * others_returned / np.maximum(others_caught, FEW)
    return (expected >= FEW) & (returned < _SCANT * expected)


class _Parts:
    """A stock's tags by part: each hatchery, stock and release site that its releases name."""

    def __init__(self, tally: Tally, codes: pd.Series, names: pd.DataFrame) -> None:
        self.tally, self.names = tally, names.drop_duplicates().reset_index(drop=True)
        of_release = names.groupby(list(names), sort=False).ngroup().set_axis(codes)
        part = tally.tags["tag_code"].map(of_release[~of_release.index.duplicated()])
        self.coded = part.notna().to_numpy()
        self.part = part.fillna(0).to_numpy(int)

    def total(self, values: Array | Mask) -> Array:
        """Add up one value for each tag, (brood, part)."""
        totals = np.zeros((len(self.tally.stock.broods), len(self.names)))
        np.add.at(totals, (self.tally.brood, self.part), values * self.coded)
        return totals

    def lacking_returns(self) -> tuple[Mask, list[str]]:
        """Find the broods in which a fifth of the catch at sea is of parts with scant returns."""
        tally = self.tally
        caught = self.total(tally.tagged * tally.at_sea)
        scant = _are_scant(caught, self.total(tally.tagged * ~tally.at_sea))
        fish = self.total(tally.fish * tally.at_sea)
        lacking = (fish * scant).sum(axis=1) > _LARGE_PART * fish.sum(axis=1)
        # Returns that a stock file supplies have no codes, so they belong to no part.
        lacking &= ~tally.total(~tally.tags["drawn"].to_numpy()).any(axis=1)
        named = self.names[scant[lacking].any(axis=0)]
        labels = [
            " at ".join(filter(None, (stock or hatchery, site))) or "unnamed"
            for hatchery, stock, site in named.itertuples(index=False)
        ]
        return lacking, list(dict.fromkeys(labels))

    def unlike_stocks(self) -> Mask:
        """Find the broods in which two large stocks of one hatchery differ in age at return."""
        tally, returned = self.tally, ~self.tally.at_sea
        tags, fish = self.total(returned), self.total(tally.fish * returned)
        ages = self.total(tally.fish * returned * tally.age)
        unlike = np.zeros(len(fish), bool)
        for _, own in self.names.groupby("hatchery"):
            stocks = np.zeros((len(self.names), own["stock"].nunique()))
            stocks[own.index, pd.factorize(own["stock"])[0]] = 1
            large = fish @ stocks > _LARGE_PART * fish.sum(axis=1, keepdims=True)
            large &= tags @ stocks >= FEW
            mean_age = ages @ stocks / np.maximum(fish @ stocks, 1)
            oldest = mean_age.max(axis=1, where=large, initial=0)
            youngest = mean_age.min(axis=1, where=large, initial=np.inf)
            unlike |= oldest - youngest >= _YEARS_APART
        return unlike
