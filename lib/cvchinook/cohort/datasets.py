"""Hold labeled arrays, and convert them to xarray datasets only when they are requested.

Loading xarray for the first time takes longer than a whole reconstruction, and the output tables do
not need it.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from cvchinook.cohort.stock import Array

if TYPE_CHECKING:
    import xarray as xr

#: Maps the name of each quantity to the names of all of its dimensions and to its array.
Variables = Mapping[str, tuple[tuple[str, ...], Array]]
#: The labels along each dimension.
Coords = Mapping[str, Sequence[Any]]


def as_dataset(variables: Variables, coords: Coords) -> xr.Dataset:
    """Return arrays as a dataset, with the labels of the dimensions that they use."""
    import xarray as xr

    used = {dim for dims, _ in variables.values() for dim in dims}
    return xr.Dataset(variables, {dim: np.asarray(coords[dim]) for dim in coords if dim in used})


class Datasets(Mapping[str, "xr.Dataset"]):
    """A mapping from each group of fish to its dataset, which is built on first use."""

    def __init__(self, groups: Mapping[str, tuple[Variables, Coords]]) -> None:
        self.arrays = groups
        self.made: dict[str, xr.Dataset] = {}

    def __getitem__(self, group: str) -> xr.Dataset:
        if group not in self.made:
            self.made[group] = as_dataset(*self.arrays[group])
        return self.made[group]

    def __contains__(self, group: object) -> bool:
        return group in self.arrays

    def __iter__(self) -> Iterator[str]:
        return iter(self.arrays)

    def __len__(self) -> int:
        return len(self.arrays)

    def __repr__(self) -> str:
        return repr(dict(self))


def arrays_of(datasets: Mapping[str, xr.Dataset], group: str) -> tuple[Variables, Coords]:
    """Return one group's arrays and labels.

    If the group's dataset has been built, they are read from it, since a user may have changed it.
    """
    if isinstance(datasets, Datasets) and group not in datasets.made:
        return datasets.arrays[group]
    dataset = datasets[group]
    variables = {
        str(name): (tuple(map(str, values.dims)), values.to_numpy())
        for name, values in dataset.variables.items()
        if name in dataset.data_vars
    }
    return variables, {str(dim): dataset[dim].to_numpy().tolist() for dim in dataset.indexes}
