"""The comparison with a publication, as HTML."""

import pandas as pd

from cvchinook.page.tables import table_html
from cvchinook.published import agreement


def agreement_html(table: pd.DataFrame) -> str:
    """Return a table of verdicts as HTML: the misses in view, the others folded."""
    shown = table[["source", "label", "published", "ours", "tolerance", "reason"]].rename(
        columns={"label": "number"}
    )
    shown = shown.rename(columns=str.capitalize)
    for name in ("Published", "Ours"):
        shown[name] = [_enough_digits(value) for value in shown[name]]
    parts = []
    for verdict in (agreement.MISSED, agreement.UNDER_CONVENTION, agreement.REPRODUCED):
        rows = shown[table["verdict"] == verdict].reset_index(drop=True)
        if rows.empty:
            continue
        title = f"Verdict: {verdict} ({len(rows)})"
        if verdict == agreement.MISSED:
            parts.append(table_html(rows, title))
            continue
        if verdict == agreement.REPRODUCED:
            rows = rows.drop(columns="Reason")
        html = table_html(rows, "")
        parts.append(f'<details class="result"><summary>{title}</summary>{html}</details>')
    return "".join(parts)


def _enough_digits(value: float) -> str:
    if pd.isna(value):
        return "–"
    digits = 5 if abs(value) >= 100 else 4 if abs(value) >= 1 else 3
    text = f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:.{digits}g}"
    return text.replace("-", "−")
