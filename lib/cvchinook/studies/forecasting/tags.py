"""What the fall-run reconstruction adds to the index series, where there are tags to make it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd
import xarray as xr

from cvchinook.cohort import Conventions
from cvchinook.management.operating_model import AGES, ORIGINS
from cvchinook.sources import DataSource
from cvchinook.sources.registry import missing_files
from cvchinook.studies import fall_run, sacramento_index
from cvchinook.studies.fall_run.tables import FORECASTS, forecast_errors

#: Point estimates by origin, over ``brood_year`` and ``age``.
VitalRates = Mapping[str, xr.Dataset]

AS_PUBLISHED = "Same year's jacks"
#: The forecasting chapter's names for the fall run's `FORECASTS`.
_VARIANTS = (AS_PUBLISHED, "With last year's jacks", "Management's method")
#: A series is this stock's if its index is typically this close to the study's, as a share.
_SAME_STOCK = 0.05


@dataclass(frozen=True)
class Tags:
    """The fall-run records. They are ``borrowed`` if a user's series came without any."""

    inputs: fall_run.FallRunInputs
    borrowed: bool = False

    @property
    def complete_broods(self) -> list[int]:
        """The broods that have returned at age 5, with no hatchery's returns absent before it."""
        inputs = self.inputs
        lacking = {year - age for _, year in inputs.gaps for age in AGES[:-1]}
        returned = [brood for brood in inputs.broods if brood + AGES[-1] in inputs.run_years]
        return [brood for brood in returned if brood not in lacking]

    def vital_rates(self, conventions: Conventions) -> VitalRates:
        """Reconstruct the complete broods, and give the hatchery's ``releases`` with them."""
        point = fall_run.reconstruct(self.inputs, conventions, draws=0).point
        released = self.inputs.released.sum(axis=1)
        rates = {origin: point[origin].drop_dims("run_year") for origin in ORIGINS}
        rates["hatchery"]["releases"] = released.where(released > 0).to_xarray()
        return {name: each.sel(brood_year=self.complete_broods) for name, each in rates.items()}

    def spawner_reduction(
        self, conventions: Conventions, *, draws: int, seed: int, groups: Sequence[str] = ("total",)
    ) -> pd.DataFrame:
        """Return ``srr`` and ``srr_current_year`` as estimates, south of Cape Falcon."""
        result = fall_run.reconstruct(
            self.inputs, conventions, north_of_falcon=False, draws=draws, seed=seed
        )
        quantities = ("srr", "srr_current_year")
        tables = [result.table(quantity, group) for group in groups for quantity in quantities]
        return pd.concat(tables, ignore_index=True)


def load_tags(source: DataSource, series: pd.DataFrame, before: int | None = None) -> Tags | None:
    """Read the tags and scales that go with a series, or return None if there are none.

    A real series in a folder without tags borrows the study's, if those are at hand and the
    series is the same stock's.

    Parameters
    ----------
    before
        Leave out every record from this year on.
    """
    borrowed = source.kind != "study" and not any(
        source.optional_file(name) for name in ("releases", "recoveries")
    )
    if not borrowed:
        inputs = fall_run.load(source)
    elif study := study_of_same_stock(source, series):
        inputs = fall_run.load(study)
    else:
        return None
    return Tags(inputs if before is None else inputs.before(before), borrowed)


def study_of_same_stock(source: DataSource, series: pd.DataFrame) -> DataSource | None:
    """Return the study's files if they are at hand, and a user's real series is of their stock.

    Whatever is read from them joins the record of ``source``.
    """
    if source.simulated or missing_files(fall_run.DATASETS, inputs_only=True):
        return None
    theirs = sacramento_index.load(DataSource("study", fall_run.DATASETS))
    ratio = (series["index"] / theirs["index"]).dropna()
    if ratio.empty or (ratio - 1).abs().median() > _SAME_STOCK:
        return None
    return DataSource("study", source.datasets or fall_run.DATASETS, checksums=source.checksums)


def errors_and_maturation(series: pd.DataFrame, rates: VitalRates) -> pd.DataFrame:
    """Set three versions of the forecast's log error beside age-2 hatchery maturation.

    Returns
    -------
    pandas.DataFrame
        By forecast year: the ``maturation`` of the brood that is three years old, then the errors.
    """
    maturation = rates["hatchery"]["maturation_rate"].sel(age=2).to_series()
    errors = forecast_errors(series, maturation)
    return errors.rename(columns=dict(zip(FORECASTS, _VARIANTS, strict=True)))
