"""Labelled point estimates and draws, and their summary as a table."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import xarray as xr

from cvchinook.cohort.stock import Array
from cvchinook.errors import unknown_name
from cvchinook.estimates import as_estimates

_QUANTILES = {"median": 0.5, "lower": 0.025, "upper": 0.975}


@dataclass(frozen=True)
class Flag:
    """A caution on some estimates.

    It applies, in the cells where ``where`` is true, to each quantity that has all of its
    dimensions; or only to ``quantities``, if any are named. Its labels are the result's own.
    """

    text: str
    where: xr.DataArray
    quantities: tuple[str, ...] = ()

    def applies_to(self, values: xr.DataArray) -> bool:
        """Tell whether the flag can concern this quantity."""
        named = not self.quantities or values.name in self.quantities
        return named and set(self.where.dims) <= set(values.dims)


@dataclass(frozen=True)
class Result:
    """A reconstruction's results, by group of fish, such as ``hatchery`` or ``natural``.

    Attributes
    ----------
    point
        Point estimates over ``brood_year``, ``age`` and ``run_year``. Counts are in fish and
        rates are proportions. An undefined value is NaN.
    draws
        The same with a leading ``draw`` dimension.
    flags
        The cautions on each group's estimates.
    """

    point: Mapping[str, xr.Dataset]
    draws: Mapping[str, xr.Dataset]
    flags: Mapping[str, Sequence[Flag]] = field(default_factory=dict)

    def __repr__(self) -> str:
        draws = next(iter(self.draws.values())).sizes["draw"]
        return f"<Result: {draws:,} draws for {', '.join(self.point)}>"

    def table(self, quantity: str, group: str, **where: int | Iterable[int]) -> pd.DataFrame:
        """Return one quantity in the layout of ``estimates.csv``, without undefined cells.

        Keywords select cells: ``table("maturation_rate", "hatchery", age=3)``.
        """
        if group not in self.point:
            raise unknown_name("group", group, self.point)
        if quantity not in self.point[group]:
            raise unknown_name("quantity", quantity, map(str, self.point[group]))
        return as_estimates([self._rows(quantity, group, where)])

    def estimates(self, groups: Iterable[str] | None = None) -> pd.DataFrame:
        """Return every quantity, of every group or of those named, as `table` does."""
        return as_estimates(
            self._rows(str(quantity), group, {})
            for group in groups or self.point
            for quantity in self.point[group]
        )

    def _rows(
        self, quantity: str, group: str, where: Mapping[str, int | Iterable[int]]
    ) -> pd.DataFrame:
        point = self.point[group][quantity]
        grids = np.meshgrid(*(point[dim].to_numpy() for dim in point.dims), indexing="ij")
        labels = {str(dim): grid.ravel() for dim, grid in zip(point.dims, grids, strict=True)}
        estimate = point.to_numpy().ravel()
        kept = ~np.isnan(estimate)
        for dim, wanted in where.items():
            if dim not in labels:
                raise unknown_name(f"dimension of {quantity}", dim, labels)
            kept &= np.isin(labels[dim], list(wanted) if isinstance(wanted, Iterable) else wanted)
        flags = np.full(point.size, "", dtype=object)
        for flag in self.flags.get(group, []):
            if flag.applies_to(point):
                flags[flag.where.variable.set_dims(point.sizes).to_numpy().ravel()] += (
                    f"; {flag.text}"
                )
        draws = self.draws[group][quantity].to_numpy()
        return pd.DataFrame(
            {"quantity": quantity, "group": group, "estimate": estimate[kept]}
            | {dim: values[kept] for dim, values in labels.items()}
            | summarise(draws.reshape(len(draws), point.size)[:, kept])
            | {"flag": [text.removeprefix("; ") for text in flags[kept]]}
        )


def summarise(draws: Array) -> dict[str, Array]:
    """Return the mean, median and central 95% of (draw, cell), ignoring undefined draws."""
    cells = draws.shape[1]
    if not len(draws):
        return {name: np.full(cells, np.nan) for name in ("mean", *_QUANTILES)}
    ordered = np.sort(draws, axis=0)  # NaN sorts last
    defined = (~np.isnan(ordered)).sum(axis=0)
    summary = {"mean": np.nansum(ordered, axis=0) / np.where(defined, defined, np.nan)}
    for name, quantile in _QUANTILES.items():
        position = quantile * np.maximum(defined - 1, 0)
        below, above = (
            ordered[rounded(position).astype(int), np.arange(cells)]
            for rounded in (np.floor, np.ceil)
        )
        summary[name] = below + (above - below) * (position % 1)
    return summary
