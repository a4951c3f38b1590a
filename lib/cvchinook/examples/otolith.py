"""Simulated otoliths of known life history, written in the layout that users bring."""

from pathlib import Path

import numpy as np
import pandas as pd

from cvchinook.otolith import MAINSTEM
from cvchinook.otolith.isoscape import AMERICAN, DELTA, HATCHERY, OCEAN, SACRAMENTO
from cvchinook.reading import Column, read_table
from cvchinook.sources import DataSource

_SEED = 1
_YEARS = range(2016, 2020)
_LASSEN = "Lassen"
#: For each origin: fish a year, and how many of them have increments in the last two years.
_SAMPLES = {"natural": (80, 35), "hatchery": (30, 15)}
_LIFE_HISTORIES = [MAINSTEM, _LASSEN, AMERICAN, DELTA]
_CHANCES = {"natural": (0.5, 0.22, 0.13, 0.15), "hatchery": (0.92, 0.02, 0.02, 0.04)}
_RATIOS = {
    HATCHERY: 0.7068,
    SACRAMENTO: 0.7052,
    _LASSEN: 0.7041,
    AMERICAN: 0.7097,
    DELTA: 0.7069,
    OCEAN: 0.70918,
}
#: True effects on increment width (µm). Other habitats have none.
_GROWTH = {
    "Origin: hatchery": -0.2,
    f"Habitat: {_LASSEN}": -0.25,
    f"Habitat: {DELTA}": 0.1,
    f"Habitat: {OCEAN}": 0.3,
    f"Year: {_YEARS[-1]}": -0.15,
}
_FISH_SD, _ERROR_SD, _CORRELATION = 0.2, 0.45, 0.8
_BEAM, _FIRST_FEEDING, _DAYS = 40, 190, 200
_MICRONS = np.arange(1400)


def _journey(origin: str, life_history: str, rng: np.random.Generator) -> np.ndarray:
    """Return the habitat at each micron, laid out backward from ocean entry."""
    stays = [(DELTA, rng.uniform(120, 220) if life_history == DELTA else rng.uniform(20, 120))]
    if life_history in (_LASSEN, AMERICAN):
        stays = [(life_history, rng.uniform(25, 150)), (SACRAMENTO, rng.uniform(0, 30)), *stays]
    mainstem = rng.uniform(10, 110) if origin == "hatchery" else 0
    names, lengths = zip(*stays, (OCEAN, 0), strict=True)
    earliest = sum(lengths) + mainstem + (370 if origin == "hatchery" else 280)
    starts = max(rng.normal(625, 55), earliest) - np.cumsum(lengths[::-1])[::-1]
    habitat = np.full(len(_MICRONS), HATCHERY if origin == "hatchery" else SACRAMENTO, dtype=object)
    for name, start in zip((SACRAMENTO, *names), (starts[0] - mainstem, *starts), strict=True):
        habitat[int(start) :] = name
    return habitat


def _spots(habitat: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    """Blend in the mother's yolk, and average what lies under each spot of the laser."""
    water = np.array([_RATIOS[name] for name in habitat]) + rng.normal(0, 0.0001)
    yolk = 0.75 / (1 + np.exp((_MICRONS - 140) / 25))
    radius = np.arange(0, 920, _BEAM) + rng.uniform(0, 10)
    under = np.clip(radius.astype(int)[:, None] + np.arange(-_BEAM // 2, _BEAM // 2), 0, None)
    ratio = (water + yolk * (_RATIOS[OCEAN] - water))[under].mean(axis=1)
    # As in real otoliths, strontium doubles over the last 60 µm before the ratio turns marine.
    salt = np.clip((_MICRONS - np.argmax(habitat == OCEAN)) / 60 + 1, 0, 1)
    voltage = (1 + 0.5 * yolk + salt)[under].mean(axis=1)
    return pd.DataFrame(
        {
            "radius": radius.round(1),
            "ratio": rng.normal(ratio, 0.00006).round(6),
            "voltage": (voltage * rng.uniform(1, 3) * rng.lognormal(0, 0.06, len(radius))).round(3),
        }
    )


def _daily_radii(habitat: np.ndarray, offset: float, rng: np.random.Generator) -> np.ndarray:
    """Grow the otolith one day at a time, to the end of the simulated habitats."""
    radii, width, error = [rng.normal(_FIRST_FEEDING, 10)], np.inf, 0.0
    while (radius := radii[-1]) < len(habitat):
        carried = _CORRELATION**width
        error = carried * error + np.sqrt(1 - carried**2) * rng.normal(0, _ERROR_SD)
        trend = 2.9 + 0.5 * np.sin((radius - 250) / 170)
        width = max(trend + offset + _GROWTH.get(f"Habitat: {habitat[int(radius)]}", 0) + error, 1)
        radii.append(radius + width)
    return np.array(radii)


def write_example(folder: Path) -> None:
    """Write the input files and the truth. One fish has too few spots, and one none at sea."""
    rng = np.random.default_rng(_SEED)
    spots: list[pd.DataFrame] = []
    increments, angles, truth = [], [], []
    for year in _YEARS:
        for origin, (sampled, counted) in _SAMPLES.items():
            for number in range(sampled):
                fish = f"SIM{year % 100}-{origin[0].upper()}{number + 1:02}"
                life_history = rng.choice(_LIFE_HISTORIES, p=_CHANCES[origin])
                habitat = _journey(origin, life_history, rng)
                entry, age = int(np.argmax(habitat == OCEAN)), np.nan
                own = _spots(habitat, rng).assign(fish=fish, year=year, origin=origin)
                spots.append(own[own["radius"] < {0: 150, 1: entry - 60}.get(len(spots), np.inf)])
                if year in _YEARS[-2:] and number < counted:
                    offset = _GROWTH.get(f"Origin: {origin}", 0) + _GROWTH.get(f"Year: {year}", 0)
                    radii = _daily_radii(habitat, rng.normal(offset, _FISH_SD), rng)
                    age, angle = np.abs(radii - entry).argmin(), rng.integers(25)
                    distance = (radii[: _DAYS + 1] / np.cos(np.radians(angle))).round(2)
                    days = {"fish": fish, "day": range(_DAYS + 1), "distance": distance}
                    increments.append(pd.DataFrame(days))
                    angles.append((fish, angle))
                truth.append((fish, life_history, entry, age))
    tables = {
        "spots": pd.concat(spots)[["fish", "year", "origin", "radius", "ratio", "voltage"]],
        "increments": pd.concat(increments),
        "angles": pd.DataFrame(angles, columns=["fish", "angle"]),
        "truth": pd.DataFrame(truth, columns=["fish", "life_history", "radius", "age"]),
        "truth_growth": pd.DataFrame(_GROWTH.items(), columns=["term", "effect"]),
    }
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False, encoding="utf-8", lineterminator="\n")


def load_truth(source: DataSource) -> tuple[pd.DataFrame, pd.Series] | None:
    """Return what was simulated, or None if the folder no longer says.

    Returns
    -------
    fish
        Each one's ``life_history``, and its ``radius`` (µm) and ``age`` (days) at ocean entry.
    growth
        The effects on increment width (µm) that are not zero.
    """
    fish, growth = source.optional_file("truth"), source.optional_file("truth_growth")
    if not (fish and growth):
        return None
    entry = [Column(name, "number", blank=True) for name in ("radius", "age")]
    effects = read_table(growth, [Column("term"), Column("effect", "number")])
    return (
        read_table(fish, [Column("fish"), Column("life_history"), *entry]).set_index("fish"),
        effects.set_index("term")["effect"],
    )
