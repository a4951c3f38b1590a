"""The operating model: as Table III-1 prints it, and refitted from a reconstruction."""

from collections import defaultdict
from dataclasses import replace

import pandas as pd

from cvchinook.management.operating_model import OperatingModel, Varying
from cvchinook.paths import DATA
from cvchinook.studies.forecasting.tags import VitalRates

_FEWEST_BROODS = 3


def published_model() -> OperatingModel:
    """Return Table III-1 of Chen (2024). The gamma's second number is read as a rate."""
    table = pd.read_csv(DATA / "published" / "forecasting-operating-model.csv", encoding="utf-8")
    shapes = {"beta": Varying.from_beta, "gamma": Varying.from_gamma}
    rates: dict[str, list[Varying]] = defaultdict(list)
    for row in table.to_dict("records"):
        shape = shapes.get(row["distribution"])
        rate = shape(row["first"], row["second"]) if shape else Varying(row["first"])
        rates[row["quantity"]].append(rate)
    maturing = table[table["quantity"] == "maturation"]
    keys = zip(maturing["origin"], maturing["age"].astype(int), strict=True)
    young, old = rates["past_impact"]
    return OperatingModel(
        releases=rates["releases"][0].mean,
        early_survival=rates["early_survival"][0],
        productivity=rates["productivity"][0],
        survival=tuple(rate.mean for rate in rates["survival"]),
        maturation=dict(zip(keys, rates["maturation"], strict=True)),
        past_impact=(young.mean, old.mean),
        jack_impact=rates["jack_impact"][0].mean,
    )


def refitted_model(model: OperatingModel, rates: VitalRates) -> OperatingModel | None:
    """Replace a model's estimated rates by their means and SDs over reconstructed broods.

    Natural survival and the natural share are kept. Returns None if any rate has too few broods.
    """
    hatchery, natural = rates["hatchery"], rates["natural"]
    samples = {
        "releases": hatchery["releases"],
        "early_survival": hatchery["early_survival"],
        "productivity": natural["productivity"],
        **{f"impact {age}": hatchery["ocean_impact_rate"].sel(age=age) for age in (2, 3, 4)},
        **{
            f"{of} {age}": rates[of]["maturation_rate"].sel(age=age) for of, age in model.maturation
        },
    }
    if min(int(sample.count()) for sample in samples.values()) < _FEWEST_BROODS:
        return None
    fitted = {name: Varying.from_sample(sample.round(9)) for name, sample in samples.items()}
    jacks, young, old = fitted["impact 2"].mean, fitted["impact 3"].mean, fitted["impact 4"].mean
    if young + old == 0:
        return None
    return replace(
        model,
        releases=fitted["releases"].mean,
        early_survival=fitted["early_survival"],
        productivity=fitted["productivity"],
        maturation={(of, age): fitted[f"{of} {age}"] for of, age in model.maturation},
        past_impact=(young, old),
        jack_impact=jacks / ((young + old) / 2),
    )
