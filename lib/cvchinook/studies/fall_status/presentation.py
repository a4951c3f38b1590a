"""The status report's tables, and its rows of ``estimates.csv``."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from cvchinook.management import status
from cvchinook.management.outlook import COUNTS, OURS, Outlook

MEASURES = {
    "escapement": "Escapement",
    "ocean_harvest": "Ocean harvest",
    "river_harvest": "River harvest",
    "jacks": "Jacks",
    "index": "Index",
    "forecast": "Announced forecast",
    "planned_escapement": "Planned escapement",
}
_SHORTFALLS = {
    "objective": "Below objective",
    "minimum_stock": "Below minimum",
    "overfished": "Overfished next year",
}
_ON_THE_RECORD = ", on the record"
RECORD_FORMATS = dict.fromkeys(["Our forecast", *MEASURES.values()], ",.0f") | {
    "Allowable rate": ".0%",
    "Rate taken": ".0%",
}


def fish(count: float) -> str:
    """Round a count to the nearest hundred, unless it is small."""
    return f"{round(count, -2 if count >= 10_000 else 0):,.0f}"


def chance(probability: float) -> str:
    """Give a probability without claiming certainty."""
    if 0.01 <= probability <= 0.99:
        return f"{probability:.0%}"
    return "under 1%" if probability < 0.5 else "over 99%"


def runs_of(closures: pd.Series) -> list[tuple[str, list[int]]]:
    """Return each different sentence on a closure, with its years."""
    return [(text, list(closures.index[closures == text])) for text in closures.unique()]


def estimate_rows(now: Outlook) -> list[dict[str, Any]]:
    """Return the season's estimates. Those that rest on a forecast from elsewhere say so."""
    mean, standing = now.history.iloc[-1]
    flag = standing if standing in (status.OVERFISHED, status.REBUILDING) else ""
    values: dict[str, dict[str, Any]] = {
        "escapement_geometric_mean": {"estimate": mean, "flag": flag}
    }
    if error := now.outcome_error:
        even_odds = now.rule.objective * float(error.multiplier(0.5))
        values["escapement_for_even_odds"] = {"estimate": even_odds}
    flag = "" if now.basis == OURS else f"{now.basis} forecast"
    values |= {name: row | {"flag": flag} for name, row in _on_the_forecast(now).items()}
    this_year = {"group": "total", "run_year": now.year}
    return [this_year | {"quantity": name} | row for name, row in values.items()]


def _on_the_forecast(now: Outlook) -> dict[str, dict[str, Any]]:
    if (coming := now.forecast) is None:
        return {}
    lower, upper = coming.interval()
    index = {"estimate": coming.median, "lower": lower, "upper": upper}
    points, chances = now.points_in(now.year), now.chances(now.allowed)
    chances = chances.rename(lambda name: name if name == "overfished" else f"below_{name}")
    numbers = {
        "allowable_exploitation_rate": now.allowed,
        "overfishing_limit_escapement": now.escapement_at(points["f_msy"]),
        "catch_limit_escapement": now.escapement_at(points["f_abc"]),
        "expected_geometric_mean": status.mean_with(now.earlier["escapement"], now.expected),
        **{f"chance_{name}": value for name, value in chances["model"].items()},
        **{f"record_chance_{name}": value for name, value in chances["record"].dropna().items()},
    }
    return {
        "index_forecast": index | {"mean": coming.mean, "median": coming.median},
        "expected_escapement": {key: value * (1 - now.allowed) for key, value in index.items()},
        **{name: {"estimate": value} for name, value in numbers.items()},
    }


def in_brief(season: Outlook) -> pd.Series:
    """Return the main numbers of a season as text, for comparison with another season."""
    last, (mean, standing) = season.earlier.iloc[-1], season.history.iloc[-1]
    whose = f" ({season.basis})" if season.basis != OURS else ""
    return pd.Series(
        {
            "Forecast": fish(season.forecast.median) + whose if season.forecast else None,
            "Cap on the rate": f"{season.rule.maximum_rate:.0%}",
            "Allowable rate": f"{season.allowed:.1%}" if season.forecast else None,
            "Escapement the year before": f"{last['escapement']:,.0f}",
            "Jacks the year before": None if np.isnan(last["jacks"]) else f"{last['jacks']:,.0f}",
            "Three-year geometric mean": f"{mean:,.0f}",
            "Status": standing.capitalize(),
        }
    )


def status_tests(now: Outlook) -> pd.DataFrame:
    """Return each test with its value, its threshold and its result, as text."""
    rule, (mean, standing) = now.rule, now.history.iloc[-1]
    ahead = status.mean_with(now.earlier["escapement"], now.expected)
    minimum, objective = f"Below {rule.minimum_stock:,.0f}", f"Above {rule.objective:,.0f}"
    has_been = standing != status.NOT_OVERFISHED
    approaching = (
        "Already overfished" if standing == status.OVERFISHED else ahead < rule.minimum_stock
    )
    rows: dict[str, tuple[Any, ...]] = {
        "Overfished": (f"{mean:,.0f}", minimum, standing == status.OVERFISHED),
        "Approaching overfished": (None, minimum, "Needs a forecast")
        if np.isnan(ahead)
        else (f"{ahead:,.0f}", minimum, approaching),
        "Rebuilding": (f"{mean:,.0f}", "Between the two", standing == status.REBUILDING),
        "Rebuilt": (f"{mean:,.0f}", objective, standing == status.REBUILT),
    }
    if not has_been:
        rows |= {
            name: (None, rows[name][1], "Does not apply") for name in ("Rebuilding", "Rebuilt")
        }
    for year, rate in now.earlier["exploitation_rate"].tail(3)[::-1].items():
        limit = f"Above {now.points_in(year)['f_msy']:.0%}"
        known = not np.isnan(rate)
        result = now.overfishing[year] if known else "Harvest not yet known"
        rows[f"Overfishing in {year}"] = (f"{rate:.1%}" if known else None, limit, result)
    table = pd.DataFrame(rows.values(), list(rows), ["Value", "Threshold", "Result"])
    return table.rename_axis("Test")


def reference_table(now: Outlook) -> pd.DataFrame:
    """Return the reference points of this season and of earlier ones."""
    points = now.reference_points.loc[: now.year]
    starts = list(points.index)
    seasons = [
        f"{start} to {end - 1}" if place else f"To {end - 1}"
        for place, (start, end) in enumerate(zip(starts, [*starts[1:], now.year + 1], strict=True))
    ]
    headers = {
        "f_msy": "Overfishing above",
        "f_abc": "Cap on the rate",
        "s_msy": "Objective",
        "msst": "Minimum",
    }
    return points[list(headers)].rename(columns=headers).set_axis(pd.Index(seasons, name="Seasons"))


def options(now: Outlook, rates: Iterable[float]) -> pd.DataFrame:
    """Return the harvest, the escapement and the probability of each shortfall at each rate."""
    rows = []
    for rate in rates:
        chances = now.chances(rate).rename(_SHORTFALLS)
        harvest = now.escapement_at(0) - now.escapement_at(rate)
        row = {"Planned rate": rate, "Harvest": harvest, "Escapement": now.escapement_at(rate)}
        on_the_record = chances["record"].dropna().add_suffix(_ON_THE_RECORD)
        rows.append(row | dict(chances["model"]) | dict(on_the_record))
    return pd.DataFrame(rows)


def paired_chances(table: pd.DataFrame) -> pd.DataFrame:
    """Format the probabilities of `options`, with both estimates of each one in a single cell."""
    shown = table.drop(columns=table.filter(like=_ON_THE_RECORD))
    for label in _SHORTFALLS.values():
        words = table.filter(like=label).map(chance)
        words = words.replace({"under ": "<", "over ": ">"}, regex=True)
        shown[label] = words.agg(" / ".join, axis=1)
    return shown


def track_record(now: Outlook) -> pd.DataFrame:
    """Return each past season's forecasts, its rates, and its planned and real escapement."""
    seasons = now.earlier.loc[now.record.index[0] :]
    ours = now.record["median"].reindex(seasons.index)
    used = ours.fillna(seasons["forecast"])
    table = {
        "Our forecast": ours,
        "Announced forecast": seasons["forecast"],
        "Index": seasons["index"],
        "Allowable rate": [float(now.rule_in(year).rate(each)) for year, each in used.items()],
        "Rate taken": seasons["exploitation_rate"],
        "Planned escapement": seasons["planned_escapement"],
        "Escapement": seasons["escapement"],
    }
    return pd.DataFrame(table).rename_axis("Year")


def series_table(now: Outlook) -> pd.DataFrame:
    """Return the years before the season, with any closure marked."""
    years = now.earlier
    table = years[[*COUNTS, "index"]].rename(columns=MEASURES)
    table["River harvest"] = table["River harvest"].clip(lower=0)  # a rounded rate can imply less
    table["Exploitation rate"] = years["exploitation_rate"]
    if years["closure"].notna().any():
        table["Closures"] = years["closure"].notna().map({True: "yes", False: ""})
    return table.rename_axis("Year")


def sources_table(sources: pd.DataFrame, year: int) -> pd.DataFrame:
    """Return the source of each added number that a season's report uses."""
    announced = (sources["year"] == year) & ~sources["measure"].isin(COUNTS)
    rows = sources[((sources["year"] < year) | announced) & sources["measure"].isin(list(MEASURES))]
    return pd.DataFrame(
        {
            "Year": rows["year"].astype(int),
            "Value": rows["measure"].map(MEASURES),
            "Fish": rows["value"].astype(float),
            "Source": rows["source"],
        }
    )
