"""Tables as rounded, escaped HTML."""

from collections.abc import Mapping
from html import escape
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from cvchinook.page.text import p_number

Formats = str | Mapping[str, str] | None


def flatten(table: pd.DataFrame) -> pd.DataFrame:
    """Turn a named index into columns, and stacked headers into single ones."""
    table = table.copy()
    table.columns = [
        ", ".join(str(part) for part in name if part != "")
        if isinstance(name, tuple)
        else str(name)
        for name in table.columns
    ]
    return table.reset_index(drop=not any(table.index.names))


def relabeled(
    table: pd.DataFrame, formats: Formats, labels: Mapping[str, str | None]
) -> tuple[pd.DataFrame, Formats]:
    """Return a flat table and its formats under the page's labels. None leaves a column out."""
    names = {name: label for name in table if (label := labels.get(name, name)) is not None}
    if isinstance(formats, Mapping):
        formats = {label: formats[name] for name, label in names.items() if name in formats}
    return table[list(names)].rename(columns=names), formats


def with_whole_years(table: pd.DataFrame) -> pd.DataFrame:
    """Make integers of the columns that hold years, and floats of the other numbers."""
    numbers = table.select_dtypes("number").astype(float)
    years = [
        name for name in numbers if "year" in name.lower() and not (numbers[name] % 1 > 0).any()
    ]
    return table.assign(**numbers).astype(dict.fromkeys(years, "Int64"))


def format_value(value: Any, spec: str | None = None) -> str:
    """Round a number by a format such as ``.1%``, or else to three significant digits."""
    if pd.isna(value):
        return "–"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, Real):
        return str(value)
    if spec == "p":
        text = p_number(float(value))
    elif spec is not None:
        text = format(value, spec)
    elif isinstance(value, Integral) and abs(int(value)) < 10_000:
        text = str(value)  # years have no comma
    elif abs(float(value)) >= 1000:
        text = f"{value:,.0f}"
    else:
        text = f"{value:.3g}" if abs(float(value)) < 999.5 else f"{value:.0f}"
    if not text.strip("-0.%"):
        text = text.lstrip("-")
    return text.replace("-", "−")


def rounded(table: pd.DataFrame, formats: Formats) -> pd.DataFrame:
    """Return a flat table as text. A single format applies to every column of floats."""
    if isinstance(formats, str):
        formats = dict.fromkeys(table.select_dtypes("floating"), formats)
    specs = formats or {}
    return pd.DataFrame(
        {name: [format_value(value, specs.get(name)) for value in table[name]] for name in table}
    )


def table_html(table: pd.DataFrame, caption: str, formats: Formats = None) -> str:
    """Return a flat table as HTML, with numbers aligned right and all text escaped."""
    text = rounded(table, formats)
    kinds = [_kind(table[name], text[name]) for name in table]

    def row(tag: str, values: Any) -> str:
        cells = zip(kinds, values, strict=True)
        start = 'th scope="col"' if tag == "th" else tag
        return "".join(f'<{start} class="{kind}">{escape(value)}</{tag}>' for kind, value in cells)

    body = "".join(f"<tr>{row('td', values)}</tr>" for values in text.itertuples(index=False))
    # The two "ignore" classes stop JupyterLab from reading dollar signs as mathematics.
    return (
        '<figure class="table tex2jax_ignore mathjax_ignore">'
        f"<figcaption>{escape(caption)}</figcaption>"
        f'<div class="scroll" tabindex="0"><table><thead><tr>{row("th", text.columns)}</tr></thead>'
        f"<tbody>{body}</tbody></table></div></figure>"
    )


def folded_html(table: pd.DataFrame, caption: str, formats: Formats = None) -> str:
    """Return a table that shows only its caption until that is clicked."""
    html = table_html(table, "", formats)
    return f'<details class="result"><summary>{escape(caption)}</summary>{html}</details>'


def _kind(values: pd.Series, text: pd.Series) -> str:
    if any(len(cell) > 28 for cell in text):
        return "prose"
    starts_numeric = all(cell[:1] in "0123456789−–+<" for cell in text)
    if pd.api.types.is_numeric_dtype(values) or starts_numeric:
        return "number"
    return "label" if all(len(cell) <= 16 for cell in text) else "phrase"
