"""Our value of each number and statement in ``forecasting-agreement.csv``."""

import pandas as pd
import xarray as xr

from cvchinook.cohort import PUBLISHED
from cvchinook.management import forecast, simulation, status
from cvchinook.management.control_rule import ControlRule
from cvchinook.management.operating_model import scenarios
from cvchinook.sources import DataSource
from cvchinook.studies import sacramento_index
from cvchinook.studies.forecasting.tags import (
    AS_PUBLISHED,
    VitalRates,
    errors_and_maturation,
    load_tags,
)
from cvchinook.studies.forecasting.vital_rates import published_model


def measure(
    source: DataSource, rates: VitalRates | None = None, *, seed: int = 0
) -> dict[str, float]:
    """Measure every published number, with the published settings.

    Parameters
    ----------
    rates
        The reconstruction under the published conventions, if it has been made already.
    """
    series = sacramento_index.load(source)
    if rates is None:
        tags = load_tags(source, series)
        assert tags is not None  # the study data always has them
        rates = tags.vital_rates(PUBLISHED)
    errors = errors_and_maturation(series, rates).loc[2001:2019]
    correlation = errors["maturation"].corr(errors[AS_PUBLISHED])
    runs = {
        name: simulation.simulate(model, ControlRule(), seed=seed)
        for name, model in scenarios(published_model()).items()
    }
    ours = {"correlation/dissertation": correlation}
    return ours | _from_series(series) | _from_scenarios(runs) | _from_baseline(runs["Baseline"])


def _from_series(series: pd.DataFrame) -> dict[str, float]:
    record = forecast.one_year_ahead(series, range(2014, 2024))
    ratio = (record["median"] / record["observed"]).loc[:2021]
    statuses = status.history(series["escapement"], ControlRule())["status"]
    overfished = statuses.index[statuses == status.OVERFISHED]
    return {
        "announced/2014": record["mean"][2014],
        "announced/2017": record["mean"][2017],
        "announced/2023": record["median"][2023],
        "bias/mean": ratio.mean() - 1,
        "bias/median": ratio.median(),
        "status/overfished": float(list(overfished[-3:]) == [2017, 2018, 2019]),
        "status/rebuilt": float(statuses[2020] == status.REBUILT),
    }


def _from_scenarios(runs: dict[str, xr.Dataset]) -> dict[str, float]:
    ours = {}
    for name, run in runs.items():
        value = simulation.value_of_information(run)["escapement"]
        lower, upper = value.quantile([0.025, 0.975])
        accuracy = simulation.accuracy(run)
        rmsle, bias = accuracy["rmsle"], accuracy["mean_log_error"]
        ours[f"{name}/model 2 better"] = float(rmsle["age-specific"] < rmsle["aggregated"])
        ours[f"{name}/spans zero"] = float(lower < 0 < upper)
        if name != "VarS1":
            ours |= {f"{name}/mean": value.mean(), f"{name}/lower": lower, f"{name}/upper": upper}
        if name == "VarMat":
            ours["VarMat/negative"] = float(value.mean() < 0)
        if name == "HighMat":
            ours["HighMat/over-forecast"] = float((bias < 0).all())
    return ours


def _from_baseline(run: xr.Dataset) -> dict[str, float]:
    bias = simulation.accuracy(run)["mean_log_error"]
    means = simulation.outcomes(run, ControlRule()).mean("replicate").to_dataframe()
    perfect, models = means.loc["perfect"], means.drop(index="perfect")
    change = models.diff().iloc[-1]
    statements = {
        "model 2 under-forecasts": bias["age-specific"] > 0,
        "model 2 leaves more": change["escapement"] > 0 > change["harvest"],
        "more missed": (models["missed"] > models["needless"]).all(),
        "fewer de minimis": (models["de_minimis"] < perfect["de_minimis"]).all(),
        "more below minimum": (models["below_minimum"] > perfect["below_minimum"]).all(),
    }
    numbers = {"potential": run["potential"].mean(), "model 1 bias": bias["aggregated"]}
    return {f"Baseline/{key}": float(value) for key, value in (statements | numbers).items()}
