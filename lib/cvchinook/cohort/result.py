"""Labeled point estimates and draws, and their summary as a table or a figure."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cvchinook.cohort.datasets import Coords, Datasets, arrays_of
from cvchinook.cohort.flags import SIMULATED, Flag
from cvchinook.cohort.labels import Labelled, with_draws
from cvchinook.cohort.stock import Array
from cvchinook.display import display_html, marked, table_html
from cvchinook.errors import unknown_name
from cvchinook.estimates import COLUMNS, KEYS, QUANTILES, as_estimates, flagged

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

#: Arrays by group, then by quantity.
Replicates = Mapping[str, Mapping[str, Labelled]]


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
        The flags on each group's estimates.
    title
        The stock's name, for displays and figures.
    holds_point
        Whether an interval is extended, if necessary, to contain its point estimate.
    """

    point: Mapping[str, xr.Dataset]
    draws: Mapping[str, xr.Dataset]
    flags: Mapping[str, Sequence[Flag]] = field(default_factory=dict)
    title: str = ""
    holds_point: bool = False

    @classmethod
    def from_arrays(
        cls,
        point: Replicates,
        drawn: Replicates | None,
        coords: Coords,
        flags: Mapping[str, Sequence[Flag]],
        title: str = "",
    ) -> Result:
        """Build a result from the arrays of the point estimates, and of the draws if any."""
        points, draws = {}, {}
        for group, arrays in point.items():
            once = {name: (dims, values[0]) for name, (dims, values) in arrays.items()}
            count = len(next(iter(drawn[group].values()))[1]) if drawn else 0
            points[group] = once, coords
            draws[group] = with_draws(drawn[group] if drawn else arrays, count), coords
        return cls(Datasets(points), Datasets(draws), flags, title)

    def with_flags(self, flags: Sequence[Flag], groups: Iterable[str] | None = None) -> Result:
        """Return the result with further flags on the named groups, or on all groups."""
        added = {group: [*self.flags.get(group, []), *flags] for group in groups or self.point}
        return replace(self, flags={**self.flags, **added})

    def without(self, undefined: Sequence[Flag], groups: Iterable[str] | None = None) -> Result:
        """Return the result with NaN in the cells that these flags mark, in some groups or all."""
        if not any(flag.where.any() for flag in undefined):
            return self
        marks = dict.fromkeys(groups or self.point, undefined)
        point, draws = _without(self.point, marks), _without(self.draws, marks)
        return replace(self, point=point, draws=draws)

    def _quantities(self, group: str) -> list[str]:
        if group not in self.point:
            raise unknown_name("group", group, self.point)
        variables, _ = arrays_of(self.point, group)
        return list(variables)

    def table(self, quantity: str, group: str, **where: int | Iterable[int]) -> pd.DataFrame:
        """Return one quantity in the layout of ``estimates.csv``, without undefined cells.

        Keywords select cells: ``table("maturation_rate", "hatchery", age=3)``.
        """
        if quantity not in self._quantities(group):
            raise unknown_name("quantity", quantity, self._quantities(group))
        return _stacked([self._rows(quantity, group, where)])

    def estimates(self, groups: Iterable[str] | None = None) -> pd.DataFrame:
        """Return every quantity, of every group or of those named, as `table` does."""
        return _stacked(
            self._rows(quantity, group, {})
            for group in groups or self.point
            for quantity in self._quantities(group)
        )

    def plot(self, quantity: str, *groups: str, **where: Any) -> Figure:
        """Draw one quantity by year, with its 95% intervals and a panel for each age.

        Flagged estimates are hollow. By default, the groups are ``hatchery``, ``natural`` and
        ``total``, or if none of those has the quantity, all groups that do.
        Keywords select cells, as in `table`.
        """
        from cvchinook.plots.estimates import estimates_figure

        having = [group for group in self.point if quantity in self._quantities(group)]
        if not having:
            names = dict.fromkeys(name for group in self.point for name in self._quantities(group))
            raise unknown_name("quantity", quantity, names)
        origins = [group for group in having if group in ("hatchery", "natural", "total")]
        tables = [self.table(quantity, group, **where) for group in groups or origins or having]
        return estimates_figure(as_estimates(tables), quantity, self._heading())

    def _heading(self) -> str:
        simulated = any(flag.text == SIMULATED for each in self.flags.values() for flag in each)
        return marked(self.title, simulated)

    def _summary(self) -> str:
        draws = next(iter(self.draws.values())).sizes["draw"]
        return f"{draws:,} draws for {', '.join(self.point)}"

    def __repr__(self) -> str:
        return f"<Result: {self._summary()}>"

    def _repr_html_(self) -> str:
        estimates = self.estimates()
        estimates["place"] = estimates.groupby(["group", "quantity"], sort=False).ngroup()
        estimates = estimates.sort_values(["place", "age"])
        estimates["flagged"] = flagged(estimates)
        estimates["age"] = estimates["age"].astype(str).fillna("")
        overview = estimates.groupby(["group", "quantity", "age"], sort=False).agg(
            median=("estimate", "median"),
            lowest=("estimate", "min"),
            highest=("estimate", "max"),
            years=("estimate", "size"),
            flagged=("flagged", "sum"),
        )
        sentences = [
            f"{self._summary()}. Point estimates over all broods or run years, flagged ones too.",
            "table(quantity, group) gives intervals and flags, and plot(quantity) draws them.",
        ]
        return display_html(self._heading() or "Result", sentences, table_html(overview, 40))

    def _rows(
        self, quantity: str, group: str, where: Mapping[str, int | Iterable[int]]
    ) -> dict[str, np.ndarray]:
        variables, coords = arrays_of(self.point, group)
        dims, point = variables[quantity]
        grids = np.meshgrid(*(np.asarray(coords[dim]) for dim in dims), indexing="ij")
        labels = {dim: grid.ravel() for dim, grid in zip(dims, grids, strict=True)}
        estimate = point.ravel()
        kept = ~np.isnan(estimate)
        for dim, wanted in where.items():
            if dim not in labels:
                raise unknown_name(f"dimension of {quantity}", dim, labels)
            kept &= np.isin(labels[dim], list(wanted) if isinstance(wanted, Iterable) else wanted)
        drawn, _ = arrays_of(self.draws, group)
        _, draws = drawn[quantity]
        summary = summarise(draws.reshape(len(draws), point.size)[:, kept])
        if self.holds_point:  # the draws may all miss a point estimate of exactly 0 or 1
            summary["lower"] = np.minimum(summary["lower"], estimate[kept])
            summary["upper"] = np.maximum(summary["upper"], estimate[kept])
        flag = _flag_texts(self.flags.get(group, []), quantity, dims, point.shape)
        rows, blank = kept.sum(), np.full(point.size, np.nan)
        return (
            {"quantity": np.full(rows, quantity, object), "group": np.full(rows, group, object)}
            | {dim: labels.get(dim, blank)[kept] for dim in KEYS[2:]}
            | {"estimate": estimate[kept], **summary, "flag": flag[kept]}
        )


def _stacked(parts: Iterable[Mapping[str, np.ndarray]]) -> pd.DataFrame:
    """Join columns into one table of estimates, which is quicker than joining many tables."""
    if not (tables := list(parts)):
        return as_estimates([])
    columns = {name: np.concatenate([each[name] for each in tables]) for name in COLUMNS}
    return as_estimates([pd.DataFrame(columns).astype({"quantity": str, "group": str})])


def _without(datasets: Mapping[str, xr.Dataset], marks: Mapping[str, Sequence[Flag]]) -> Datasets:
    groups = {}
    for group in datasets:
        variables, coords = arrays_of(datasets, group)
        blanked = {}
        for name, (dims, values) in variables.items():
            cells = [flag.cells(name, dims, values.shape) for flag in marks.get(group, [])]
            lost = np.any(cells, axis=0)
            blanked[name] = dims, np.where(lost, np.nan, values) if lost.any() else values
        groups[group] = blanked, coords
    return Datasets(groups)


def _flag_texts(
    flags: Sequence[Flag], quantity: str, dims: tuple[str, ...], shape: tuple[int, ...]
) -> np.ndarray:
    """Return the flags on each cell of a quantity, each once, joined by ``; ``."""
    texts: list[list[str]] = [[] for _ in range(math.prod(shape))]
    for flag in sorted(flags, key=lambda flag: flag.text == SIMULATED):  # list "simulated" last
        if flag.where.any():
            for cell in np.flatnonzero(flag.cells(quantity, dims, shape)):
                texts[cell].append(flag.text)
    return np.array(["; ".join(dict.fromkeys(each)) for each in texts], dtype=object)


def summarise(draws: Array) -> dict[str, Array]:
    """Return the mean, median and central 95% of (draw, cell), ignoring undefined draws."""
    if not draws.size:
        return {name: np.full(draws.shape[1], np.nan) for name in ("mean", *QUANTILES)}
    quantile = np.nanquantile if np.isnan(draws).any() else np.quantile  # the second is quicker
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # of an all-NaN cell
        ends = quantile(draws, list(QUANTILES.values()), axis=0)
        return {"mean": np.nanmean(draws, axis=0)} | dict(zip(QUANTILES, ends, strict=True))
