"""How the library's objects show themselves in a notebook. All text is escaped."""

from collections.abc import Iterable
from html import escape

import pandas as pd

_MOST_ROWS = 16


def marked(heading: str, simulated: bool) -> str:
    """Return a heading, with a warning before it if the data are simulated."""
    return f"SIMULATED DATA: {heading}" if simulated else heading


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def table_html(table: pd.DataFrame, most_rows: int | None = _MOST_ROWS) -> str:
    """Return a table, rounded. A long one shows its first and last rows."""
    return table.to_html(
        max_rows=most_rows,
        float_format=_number,
        formatters={"rows": "{:,}".format},
        na_rep="–",
        index=any(table.index.names),
        show_dimensions="truncate",
        border=0,
    )


def display_html(heading: str, sentences: Iterable[str], *tables: str) -> str:
    """Return a heading and sentences of plain text, above tables from `table_html`."""
    text = "".join(f"<p>{escape(sentence)}</p>" for sentence in sentences)
    # The two classes stop JupyterLab from reading dollar signs as mathematics.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(heading)}</b></p>'
        f"{text}{''.join(tables)}</div>"
    )
