"""The operating model: as Table III-1 prints it, and refitted from a reconstruction."""

from collections import defaultdict

import pandas as pd

from cvchinook.management.operating_model import OperatingModel, Varying
from cvchinook.paths import DATA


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
