"""The one screen: RMIS releases and recoveries in, tags and an audit out."""

from os import PathLike

import numpy as np
import pandas as pd

from cvchinook.cohort.stock import OCEAN, YOUNGEST_AGE
from cvchinook.errors import InputError
from cvchinook.rmis import fisheries, layouts, notes, other_tags
from cvchinook.rmis.audit import Audit
from cvchinook.rmis.expansions import count_scaling, imputed_expansions
from cvchinook.rmis.layouts import by_value
from cvchinook.rmis.recoveries import BELIEVABLE_AGE, REPLACED, VOLUNTEERED, judge_recoveries
from cvchinook.rmis.releases import NO_TAGS, Releases, choose_releases
from cvchinook.rmis.rules import Rules
from cvchinook.rmis.screened import UNCODED, Screened
from cvchinook.sources import DataSource
from cvchinook.years import years_text

#: One table of tags, with every row that was read, and its audit.
Part = tuple[pd.DataFrame, Audit]

_USUAL_OLDEST_AGE = 5
_SHARE_THAT_EARNS_AN_AGE = 0.01
_SEXES = {"M": "male", "F": "female"}
_PLACE_IN_FILE = ["tag_code", "file", "row"]
_TAG_COLUMNS = {
    "tag_code": str,
    "hatchery": str,
    "brood_year": int,
    "fate": str,
    "run_year": int,
    "year": float,
    "month": float,
    "age": int,
    "expansion": float,
    "tagged_share": float,
    **dict.fromkeys(["fishery", "group", "area", "place", "recovery_location_code"], str),
    **dict.fromkeys(["reporting_agency", "sampling_site", "sex"], str),
    "length": float,
    "imputed": bool,
    "drawn": bool,
    "mark_selective": bool,
    "row": float,
}


def screen(
    releases: pd.DataFrame | str | PathLike[str],
    recoveries: pd.DataFrame | str | PathLike[str],
    rules: Rules | None = None,
    *,
    years: range | None = None,
) -> Screened:
    """Pick a stock's tags out of RMIS records, mend what the rules allow, and audit every row.

    Parameters
    ----------
    releases, recoveries
        RMIS exports, or tables with their column names. They may hold other stocks, and the
        recoveries' name may be a ``*`` pattern.
    years
        The run years that the recoveries span, if they are an extract of something wider. By
        default, from the table's first year to the last with a recovery in a river.

    Raises
    ------
    InputError
        If the tables hold no such stock, or it has no recovery in a river.
    """
    rules, files = rules or Rules(), DataSource("user")
    if not isinstance(releases, pd.DataFrame):
        releases = layouts.read_releases(files.named(releases))
    if not isinstance(recoveries, pd.DataFrame):
        recoveries = layouts.read_recoveries(files.matching([recoveries]))
    chosen = choose_releases(releases, rules)
    parts = _parts(recoveries, chosen, rules)
    years = _recovery_years(parts, chosen, years, rules.last_run_year)
    oldest_age = rules.oldest_age or _usual_oldest_age(parts)
    _keep_broods_within(years, oldest_age, chosen, parts)
    for part, part_audit in parts:
        reason = f"older than {oldest_age}: counted at that age"
        part_audit.remark(part["age"] > oldest_age, reason, repair=True)

    rows, audit = parts[0]
    usable = rows["age"].between(YOUNGEST_AGE, BELIEVABLE_AGE)
    volunteered = audit.left_out(VOLUNTEERED) & usable & rows["month"].notna()
    _place_and_impute(rows, audit.kept | volunteered, rules)
    tags = pd.concat(
        [_as_tags(part, each.kept, oldest_age) for part, each in parts], ignore_index=True
    )
    none, replaced = tags.iloc[:0], audit.left_out(REPLACED)
    if not (scaled := rules.adjustment("scale to count")).empty:
        tags["count_scaling"] = count_scaling(tags, scaled)
    audits = _audits(chosen, parts)
    unmatched = _unmatched(rows)
    return Screened(
        tags=tags,
        audit=audits,
        releases=chosen.table(chosen.audit.kept),
        untagged=chosen.table(chosen.audit.left_out(NO_TAGS) & chosen.of_the_run),
        volunteered=_as_tags(rows, volunteered, oldest_age) if volunteered.any() else none,
        carcasses=_as_tags(rows, replaced, oldest_age) if replaced.any() else none,
        unmatched=unmatched,
        unexpanded=_unexpanded(parts),
        run=chosen.run,
        birthday_month=chosen.birthday.month,
        birthday_basis=chosen.birthday.basis,
        oldest_age=oldest_age,
        years=years,
        broods_left_out=chosen.other_broods,
        simulated=files.simulated,
        notes=[
            *notes.on_records(chosen.rows, rows, audits, unmatched),
            *notes.on_adjustments(rules, chosen.rows, rows),
            *notes.on_terminal_fisheries(rules, rows),
        ],
    )


def _parts(recoveries: pd.DataFrame, chosen: Releases, rules: Rules) -> list[Part]:
    """Return the RMIS recoveries, then any other tables of tags."""
    rows, audit = judge_recoveries(recoveries, chosen, rules)
    parts = [(rows, audit)]
    if rules.spawning_ground_tags is not None:
        parts.append(other_tags.survey_tags(rules.spawning_ground_tags, chosen.used))
    if rules.hatchery_returns is not None:
        found = rows.loc[audit.kept, ["fate", "place", "run_year", "recovery_location_code"]]
        parts.append(other_tags.supplied_returns(rules.hatchery_returns, chosen.used, found))
        parts[-1][1].leave_out(rules.selects, UNCODED)
    if rules.last_run_year is not None:
        for part, part_audit in parts:
            reason = f"its run is after {rules.last_run_year}"
            part_audit.leave_out(part["run_year"] > rules.last_run_year, reason)
    return parts


def _recovery_years(
    parts: list[Part], chosen: Releases, given: range | None, last: int | None
) -> range:
    """Return the run years that the recoveries span, once it is clear that some of them count."""
    inland = [(rows["fate"].notna() & (rows["fate"] != OCEAN)).to_numpy() for rows, _ in parts]
    tagged_inland = [
        (audit.kept & each).any()
        for (_, audit), each in zip(parts, inland, strict=True)
        if audit.table != "hatchery_returns"  # they only fill gaps between years with tags
    ]
    if not any(tagged_inland):
        rows, audit = parts[0]
        place = (
            f"{rows['file'].iloc[0]}: " if "file" in rows and rows["file"].nunique() == 1 else ""
        )
        reasons = "" if audit.kept.all() else f" Left out: {audit.commonest_reasons()}."
        raise InputError(
            f"{place}The stock (broods {years_text(chosen.used['brood_year'])}) has no usable "
            f"recovery in a river or hatchery. Of {len(rows):,} recoveries read, "
            f"{audit.kept.sum():,} are its ocean catch.{reasons}"
        )
    if given is None:
        years = np.concatenate([rows["run_year"] for rows, _ in parts]).astype(int)
        given = range(years.min(), years[np.concatenate(inland)].max() + 1)
    return given if last is None else range(given.start, min(given.stop, last + 1))


def _usual_oldest_age(parts: list[Part]) -> int:
    """Return 5, or the oldest age that holds 1% of the tagged fish recovered."""
    tags = pd.concat(rows.loc[audit.kept, ["age", "expansion"]] for rows, audit in parts)
    fish = tags.groupby("age")["expansion"].sum()
    common = fish.index[fish >= _SHARE_THAT_EARNS_AN_AGE * fish.sum()]
    return int(max(_USUAL_OLDEST_AGE, *common))


def _keep_broods_within(years: range, oldest_age: int, chosen: Releases, parts: list[Part]) -> None:
    """Leave out the broods that have no return in the years of the recoveries."""
    for rows, audit in [(chosen.rows, chosen.audit), *parts]:
        brood = rows["brood_year"]
        audit.leave_out(brood + oldest_age < years[0], "brood is before the recoveries")
        audit.leave_out(brood + YOUNGEST_AGE > years[-1], "brood has not begun to return")
    if not chosen.audit.kept.any():
        raise InputError(f"No brood returns in {years_text(years)}, the years of the recoveries.")


def _place_and_impute(rows: pd.DataFrame, usable: pd.Series, rules: Rules) -> None:
    """Give the usable ocean tags their ``area``, and then any expansion that is to be imputed."""
    rows["sampling_site"] = by_value(rows["sampling_site"], fisheries.site_name).astype(str)
    rows["area"] = pd.Series(np.nan, rows.index, str)
    if rules.areas is not None:
        rows["area"] = fisheries.areas(rows[usable & (rows["fate"] == OCEAN)], rules.areas)
    if rows["imputed"].any():
        rows.loc[usable, "expansion"] = imputed_expansions(rows[usable])


def _as_tags(rows: pd.DataFrame, wanted: np.ndarray | pd.Series, oldest_age: int) -> pd.DataFrame:
    """Return some rows in the columns of tags. The few older than the oldest age join it."""
    present = [name for name in _TAG_COLUMNS if name in rows]
    tags = rows.loc[wanted, present].reset_index(drop=True)
    excess = (tags["age"] - oldest_age).clip(lower=0)
    columns = dict(tags.items())
    for name in {"age", "year", "run_year"} & set(present):
        columns[name] = tags[name] - excess
    if "fishery" in tags:  # only the fishing rules at sea use it
        code = tags["fishery"].where(tags["fate"] == OCEAN)
        columns["fishery"] = by_value(code, lambda each: str(int(each)))
        columns["sex"] = by_value(tags["sex"], lambda each: _SEXES.get(each.upper()))
        columns["length"] = layouts.lengths(tags["length"])
    defaults = {"imputed": False, "drawn": True, "mark_selective": False}
    for name, kind in _TAG_COLUMNS.items():
        if name not in columns:
            columns[name] = pd.Series(defaults.get(name, np.nan), tags.index, kind)
    return pd.DataFrame({name: columns[name].astype(kind) for name, kind in _TAG_COLUMNS.items()})


def _audits(chosen: Releases, parts: list[Part]) -> pd.DataFrame:
    releases, (recoveries, of_recoveries) = chosen.rows, parts[0]
    recovered = np.isin(
        np.arange(len(releases)), recoveries["release"][of_recoveries.kept].unique()
    )
    chosen.audit.remark(~recovered & (releases["tagged"] > 0), "none of its tags was recovered")
    audits = [chosen.audit.totals(releases["tagged"], releases["released"], "tagged release")]
    for rows, audit in parts:
        fish = rows["expansion"] / rows["tagged_share"]
        use = rows["fate"].mask(rows["fate"] == OCEAN, "ocean catch")
        audits.append(audit.totals(rows.get("decoded", 1), fish, use))
        if audit.table == "recoveries" and audit.has_remarks:  # a remark takes the fate's place
            audits.append(
                Audit("fates", audit.kept.sum()).totals(1, fish[audit.kept], use[audit.kept])
            )
    return pd.concat(audits, ignore_index=True)


def _unmatched(rows: pd.DataFrame) -> pd.DataFrame:
    lost = rows.loc[rows["decoded"] & (rows["release"] < 0), rows.columns.isin(_PLACE_IN_FILE)]
    if lost.empty:
        return pd.DataFrame(columns=["tag_code", "rows", "file", "first_row"])
    by_code = lost.reindex(columns=_PLACE_IN_FILE).groupby("tag_code", as_index=False)
    table = by_code.agg(
        rows=("tag_code", "size"), file=("file", "first"), first_row=("row", "first")
    )
    return table.sort_values("rows", ascending=False, kind="stable", ignore_index=True)


def _unexpanded(parts: list[Part]) -> pd.DataFrame:
    keys = ["hatchery", "brood_year"]
    tags = pd.concat(
        rows.loc[audit.kept | rows["unexpanded"], rows.columns.isin([*keys, "unexpanded"])]
        for rows, audit in parts
    )
    by_brood = tags.groupby(keys, dropna=False, as_index=False)["unexpanded"]
    return by_brood.agg(tags="size", blank="sum")
