"""A reconstruction in words and a few small tables, for the terminal and the report."""

import calendar
import textwrap
from typing import Any, Protocol

import pandas as pd

from cvchinook.cohort import Stock
from cvchinook.cohort.flags import ALL_MATURE, MEANINGS, MISSING_FISH, SIMULATED
from cvchinook.display import display_html, marked, table_html
from cvchinook.estimates import quantity_name
from cvchinook.rmis.audit import READ
from cvchinook.years import years_text

LABELS = {
    "early_survival": "Early survival",
    "maturation_rate": "Maturation",
    "ocean_impact_rate": "Ocean impact",
    "srr": "Spawner reduction",
    "smolt_to_adult_return": "Smolt-to-adult return",
    "exploitation_rate": "Exploitation rate",
    "out_of_basin_share": "Spawners outside the home basin",
    "natural_area_share": "Spawners in natural areas",
}

_FORMATS = {
    "escapement": ",.0f",
    "early_survival": ".2%",
    "smolt_to_adult_return": ".2%",
    "catch_per_stray": ".2f",
}
_MOST_PAIRS_PRINTED = 6
_WIDTH = 96
_NONE_TYPICAL = "Every rate is flagged for missing fish, so none is summarized here."


class Summarised(Protocol):
    """The parts of a `cvchinook.Reconstruction` that are summarized."""

    @property
    def estimates(self) -> pd.DataFrame: ...
    @property
    def audit(self) -> pd.DataFrame: ...
    @property
    def notes(self) -> list[str]: ...
    @property
    def stock(self) -> Stock: ...
    @property
    def record(self) -> dict[str, Any]: ...
    @property
    def simulated(self) -> bool: ...
    @property
    def origin(self) -> str: ...
    @property
    def comparison(self) -> pd.DataFrame: ...


def rate_label(quantity: str, age: Any = None) -> str:
    """Return a rate's name, with its age if it has one."""
    name = LABELS.get(quantity, quantity_name(quantity))
    return name if pd.isna(age) else f"{name}, age {age}"


def rate_format(quantity: str) -> str:
    """Return the format in which a quantity is shown."""
    return _FORMATS.get(quantity, ".1%")


def is_sound(estimates: pd.DataFrame) -> pd.Series:
    """Tell which estimates have no flag that points to missing fish."""
    return estimates["flag"].map(_has_all_its_fish).astype(bool)


def _has_all_its_fish(flags: str) -> bool:
    return not any(flag in MISSING_FISH for flag in flags.split("; "))


def typical_rates(found: Summarised) -> pd.DataFrame:
    """Return each rate's median and range over the broods or years that `is_sound` passes.

    The oldest age has too few fish to be typical, and natural-origin impact is borrowed.
    """
    estimates = found.estimates[found.estimates["age"].fillna(0) < found.stock.reported_ages[-1]]
    rates = estimates[estimates["quantity"].isin(list(LABELS)) & is_sound(estimates)]
    rates = rates[~rates["flag"].str.contains(ALL_MATURE)]
    rates = rates[rates["group"].isin(["hatchery", "natural"])]
    rates = rates[(rates["group"] == "hatchery") | (rates["quantity"] != "ocean_impact_rate")]
    table = rates.groupby(["group", "quantity", "age"], dropna=False, as_index=False)["estimate"]
    table = table.agg(median="median", lowest="min", highest="max", years="size")
    return table.assign(label=list(map(rate_label, table["quantity"], table["age"])))


def flag_counts(estimates: pd.DataFrame) -> pd.DataFrame:
    """Return each ``flag`` that occurs, with its number of ``estimates`` and its ``meaning``."""
    flags = estimates["flag"].str.split("; ").explode()
    counts = flags[flags != ""].value_counts().reset_index(name="estimates")
    return counts.assign(meaning=counts["flag"].map(MEANINGS).fillna(""))


def _heading(found: Summarised) -> list[str]:
    stock = found.stock
    return [
        marked(stock.name, found.simulated),
        f"Broods {years_text(stock.broods)}, ages {years_text(stock.ages)}, birthday on 1 "
        f"{calendar.month_name[stock.birthday_month]}, "
        f"{found.record['parameters']['draws']:,} draws",
    ]


def html(found: Summarised) -> str:
    """Return the summary that a notebook shows."""
    name, scope = _heading(found)
    rates = typical_rates(found).replace({"group": {"hatchery": found.origin}})
    rates = rates.set_index(["group", "label"]).rename_axis(["origin", "rate"])
    percentages = rates[["median", "lowest", "highest"]].map("{:.2%}".format)
    shown = percentages.assign(years=rates["years"])
    about = "The rates are summarized over the years that are not flagged for missing fish."
    sentences = [f"{scope}. {about if len(rates) else _NONE_TYPICAL}", *found.notes]
    tables = [shown, found.comparison, flag_counts(found.estimates), found.audit]
    return display_html(name, sentences, *(table_html(each, None) for each in tables if len(each)))


def text(found: Summarised) -> str:
    """Return the summary that the command prints."""
    flags = [
        _wrapped(f"{each.flag} ({each.estimates:,}). {each.meaning}")
        for each in flag_counts(found.estimates).itertuples()
    ]
    sections = [
        _heading(found),
        _rates(found),
        *_comparisons(found.comparison),
        *(_records(name, rows) for name, rows in found.audit.groupby("table", sort=False)),
        [f"Flags on the {len(found.estimates):,} estimates", *flags] if flags else [],
        ["Notes", *map(_wrapped, found.notes)] if found.notes else [],
    ]
    whole = "\n\n".join("\n".join(lines) for lines in sections if lines)
    printable = "".join(each if each.isprintable() or each == "\n" else " " for each in whole)
    return printable.replace("–", "-")  # some terminals have no dash


def _wrapped(sentence: str) -> str:
    return textwrap.fill(sentence, _WIDTH, initial_indent="  - ", subsequent_indent="    ")


def _rates(found: Summarised) -> list[str]:
    table = typical_rates(found)
    if table.empty:
        return [_NONE_TYPICAL]
    lines = []
    for group, rates in table.groupby("group"):
        origin = found.origin if group == "hatchery" else str(group)
        title = f"{origin.capitalize()} fish, in years not flagged for missing fish"
        lines.append(f"{title:<56}{'Median':>9}{'Lowest':>9}{'Highest':>9}{'Years':>7}")
        for rate in rates.itertuples():
            spec = f">9{rate_format(rate.quantity)}"
            values = "".join(format(x, spec) for x in (rate.median, rate.lowest, rate.highest))
            lines.append(f"  {rate.label:<54}{values}{rate.years:>7}")
    return lines


def _comparisons(comparison: pd.DataFrame) -> list[list[str]]:
    pairs = comparison.groupby(["group", "versus"])
    if len(pairs) > _MOST_PAIRS_PRINTED:
        return [[f"{len(pairs):,} pairs of groups have broods in common. See comparison.csv."]]
    sections = []
    for (group, versus), rows in pairs:
        lines = [
            f"Means over the broods in common. A is {group}, and B is {versus}.",
            f"{'':<36}{'A':>9}{'B':>9}{'A - B':>9}{'95% interval':>22}{'Broods':>8}",
        ]
        for row in rows.itertuples():
            spec, label = rate_format(row.quantity), rate_label(row.quantity, row.age)
            values = row.estimate, row.versus_estimate, row.difference
            means = "".join(f"{value:>9{spec}}" for value in values)
            interval = "" if pd.isna(row.lower) else f"{row.lower:{spec}} to {row.upper:{spec}}"
            mark = " *" if row.flag.replace(SIMULATED, "") else ""
            lines.append(f"  {label:<34}{means}{interval:>22}{row.broods:>8}{mark}")
        if any(line.endswith("*") for line in lines):
            lines.append("  * Some of these broods are flagged. The flags are in comparison.csv.")
        sections.append(lines)
    return sections


def _amount(number: float) -> str:
    return "" if pd.isna(number) else f"{number:,.0f}"


def _records(name: object, audit: pd.DataFrame) -> list[str]:
    title = f"Audit of {str(name).replace('_', ' ')}"
    lines = [f"{title:<58}{'Rows':>10}{'Tags':>14}{'Fish':>14}"]
    for row in audit.itertuples():
        first, *rest = textwrap.wrap("" if row.outcome == READ else row.reason, 46) or [""]
        tags, fish = _amount(row.tags), _amount(row.fish)
        lines.append(
            f"  {row.outcome:<10}{first:<46}{row.rows:>10,} {tags:>13} {fish:>13}".rstrip()
        )
        lines += [f"{'':<14}{line}" for line in rest]
    return lines
