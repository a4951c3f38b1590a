"""The tables that USFWS (2023) prints, as typed into ``data/published``."""

from pathlib import Path

import pandas as pd

from cvchinook.sources import DataSource

REPORT_YEAR = 2022
PRINTED_PNI = 0.86
#: Tables 2 and 4 count only the carcasses at or above this river mile.
LOWEST_MILE = 276

_TOTAL = "Step 4 and the column's own total of 292 both use one tag fewer than the cell shows."
#: Cells of Appendix A's Table 2 that the appendix does not use as printed.
TAG_CORRECTIONS = pd.DataFrame(
    [("055884", "hatchery", 15, _TOTAL), ("055885", "hatchery", 8, _TOTAL)],
    columns=["tag_code", "column", "value", "reason"],
)


def printed_file(source: DataSource, name: str) -> Path:
    """Return the path of a typed table, and record its checksum."""
    return source.published(f"carcass-survey-{name}.csv")


def printed_tables(source: DataSource) -> dict[str, pd.DataFrame]:
    """Return Tables 1 to 5 and the length cut-offs, laid out as `carcass.records` makes them."""
    tables = {}
    for name in ("runs", "ages", "lengths", "sexes", "spawning", "cutoffs"):
        table = pd.read_csv(printed_file(source, name), encoding="utf-8")
        keys = [key for key in ("year", "origin", "sex") if key in table]
        tables[name] = table.set_index(keys).sort_index()
    ages = tables["ages"] / 100
    ages["older"] = ages["older"].fillna(1 - ages["age_2"])
    return tables | {"ages": ages.join(_males_by_age(ages, tables))}


def _males_by_age(ages: pd.DataFrame, tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Approximate the males ``aged``, and those of age 2, which the report does not count.

    Table 3 counts the natural-origin two-year-olds, and Table 4 all the hatchery males.
    """
    share = ages["age_2"].xs("male", level="sex")
    natural = share.index.get_level_values("origin") == "natural"
    aged = tables["sexes"]["males"].mask(natural, tables["lengths"]["fish"] / share).fillna(0)
    counts = pd.DataFrame({"aged": aged, "aged_2": aged * share, "sex": "male"}).round()
    return counts.set_index("sex", append=True)


def corrected_tags(tags: pd.DataFrame) -> pd.DataFrame:
    """Apply `TAG_CORRECTIONS` to the printed tag counts."""
    tags = tags.copy()
    for code, column, value, _ in TAG_CORRECTIONS.itertuples(index=False):
        tags.loc[tags["tag_code"] == code, column] = value
    return tags
