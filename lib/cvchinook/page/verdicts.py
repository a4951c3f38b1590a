"""The comparison with a publication, or with simulated truth."""

import pandas as pd

from cvchinook.estimates import quantity_name
from cvchinook.page.tables import folded_html, table_html
from cvchinook.published import agreement


def _as_shown(table: pd.DataFrame) -> pd.DataFrame:
    shown = table[["source", "label", "kind", "published", "ours", "tolerance", "reason"]]
    shown = shown.rename(columns={"label": "what"}).rename(columns=str.capitalize)
    for name in ("Published", "Ours"):
        shown[name] = [_enough_digits(value) for value in shown[name]]
    return shown


def headline_html(table: pd.DataFrame) -> str:
    """Return, as HTML, the rows of a table of verdicts that bear on a report's headline."""
    shown = _as_shown(table).drop(columns="Kind").assign(Verdict=table["verdict"])
    caption = "The published numbers that correspond to this result."
    return table_html(shown.reset_index(drop=True), caption)


def agreement_html(table: pd.DataFrame) -> str:
    """Return a table of verdicts as HTML: the misses in view, the others folded."""
    shown = _as_shown(table)
    parts = []
    for verdict in dict.fromkeys([agreement.MISSED, *agreement.VERDICTS]):
        rows = shown[table["verdict"] == verdict].reset_index(drop=True)
        if rows.empty:
            continue
        title = f"Verdict: {verdict} ({len(rows)})"
        if (rows["Reason"] == "").all():
            rows = rows.drop(columns="Reason")
        parts.append((table_html if verdict == agreement.MISSED else folded_html)(rows, title))
    return "".join(parts)


def counts_html(table: pd.DataFrame) -> str:
    """Count the verdicts on recomputed numbers by ``report``, and on all rows by kind."""

    def counted(rows: pd.DataFrame, by: str, order: list[str]) -> pd.DataFrame:
        counts = rows.groupby([by, "verdict"]).size().unstack(fill_value=0)
        counts = counts.reindex(columns=list(agreement.VERDICTS), fill_value=0)
        counts = counts.loc[[name for name in order if name in counts.index]]
        return counts.rename(columns=str.capitalize).assign(All=counts.sum(axis=1))

    numbers = table[table["kind"] == agreement.RECOMPUTED]
    by_report = counted(numbers, "report", list(numbers["report"].unique()))
    by_kind = counted(table, "kind", list(agreement.KINDS))
    by_kind = by_kind.rename(index=lambda kind: f"{agreement.KINDS[kind]} ({kind})")
    return table_html(by_kind.reset_index(names="Kind"), "Every row, by kind.") + table_html(
        by_report.reset_index(names="Report"), "The recomputed numbers, by report."
    )


def beside_truth(estimates: pd.DataFrame, truth: pd.DataFrame) -> pd.DataFrame:
    """Return the mean truth, estimate and error, and the proportion of intervals that cover it."""
    rows = estimates.merge(truth)
    rows["absolute error"] = (rows["estimate"] - rows["truth"]).abs()
    rows["covered"] = rows["truth"].round(6).between(rows["lower"].round(6), rows["upper"].round(6))
    groups = rows.groupby(["quantity", "group", "age"], dropna=False, sort=False)
    means = groups[["truth", "estimate", "absolute error", "covered"]].mean().reset_index()
    means["quantity"] = means["quantity"].map(quantity_name)
    return means.dropna(axis=1, how="all").rename(columns=str.capitalize)


def _enough_digits(value: float) -> str:
    if pd.isna(value):
        return "–"
    digits = 5 if abs(value) >= 100 else 4 if abs(value) >= 1 else 3
    text = f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:.{digits}g}"
    return text.replace("-", "−")
