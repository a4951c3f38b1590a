"""Give the pipeline's arrays their labels, for tables and for display."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cvchinook.cohort.datasets import Coords, Variables, as_dataset
from cvchinook.cohort.stock import MONTHS, Array, Stock
from cvchinook.display import display_html, marked, table_html
from cvchinook.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

BY_BROOD = ("brood_year",)
BY_BROOD_AND_AGE = ("brood_year", "age")
BY_RUN_YEAR = ("run_year",)
BY_RUN_YEAR_AND_AGE = ("run_year", "age")

#: A pair of the names of an array's dimensions, apart from the leading draw axis, and the array.
Labelled = tuple[tuple[str, ...], Array]
#: Arrays by the name of their quantity.
Arrays = dict[str, Labelled]


def with_draws(arrays: Mapping[str, Labelled], draws: int) -> Variables:
    """Name the ``draw`` dimension of some arrays, and repeat any point estimate along it."""
    return {
        name: (("draw", *dims), values if len(values) == draws else values.repeat(draws, axis=0))
        for name, (dims, values) in arrays.items()
    }


def month_table(stock: Stock, brood_year: int, arrays: Mapping[str, Array]) -> pd.DataFrame:
    """Return one brood's (draw, brood, month) arrays by age, year and month, as means of draws."""
    if brood_year not in stock.broods:
        raise InputError(
            f"The broods are {stock.broods[0]} to {stock.broods[-1]}; got {brood_year!r}."
        )
    since_new_year = np.arange(stock.months) + stock.birthday_month - 1
    year, month = brood_year + 1 + since_new_year // MONTHS, since_new_year % MONTHS + 1
    labels = {"age": stock.ocean_age(brood_year, year, month), "year": year, "month": month}
    brood = stock.broods.index(brood_year)
    means = {name: values[:, brood].mean(axis=0) for name, values in arrays.items()}
    return pd.DataFrame(labels | means).set_index(list(labels))


class Step(ABC):
    """The result of one step of the pipeline, which can be displayed or converted to a table."""

    stock: Stock

    @abstractmethod
    def _heading(self) -> str:
        """Return a short description of the numbers, for the title of a display."""

    @abstractmethod
    def _arrays(self) -> Arrays:
        """Return the yearly arrays to show, all with the same dimensions."""

    def _coords(self) -> Coords:
        return self.stock.coords

    def to_xarray(self) -> xr.Dataset:
        """Return the yearly numbers with labeled dimensions. A point estimate is one ``draw``."""
        arrays = self._arrays()
        draws = max(len(values) for _, values in arrays.values())
        return as_dataset(with_draws(arrays, draws), self._coords())

    def table(self) -> pd.DataFrame:
        """Return the yearly numbers as a table. If there are several draws, it has their means."""
        dims, _ = next(iter(self._arrays().values()))
        return self.to_xarray().mean("draw").to_dataframe(dims).dropna(how="all")

    def _title(self) -> str:
        draws = self.to_xarray().sizes["draw"]
        kind = "point estimates" if draws == 1 else f"means of {draws:,} draws"
        return marked(f"{self.stock.name}: {self._heading()} ({kind})", self.stock.simulated)

    def __repr__(self) -> str:
        return f"{self._title()}\n{self.table()}"

    def _repr_html_(self) -> str:
        return display_html(self._title(), [], table_html(self.table()))
