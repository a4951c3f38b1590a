"""The `Page` that a notebook writes to.

A notebook writes no files. Everything for the report's folder travels in its outputs, under the
metadata key ``cvchinook``, and `cvchinook.reporting` unpacks it after the run.
"""

from __future__ import annotations

import base64
from collections import Counter
from collections.abc import Mapping
from html import escape
from typing import TYPE_CHECKING, Any

import pandas as pd
from IPython.display import display

from cvchinook.estimates import add_flag, as_estimates
from cvchinook.page.tables import (
    Formats,
    flatten,
    folded_html,
    rounded,
    table_html,
    with_whole_years,
)
from cvchinook.page.text import plain, with_minus_signs
from cvchinook.page.verdicts import agreement_html, beside_truth
from cvchinook.plots import GREY, use_theme
from cvchinook.plots.marks import png
from cvchinook.published import agreement
from cvchinook.reading.prose import read_paragraphs
from cvchinook.writing import csv_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from cvchinook.sources import DataSource

_DOTS_PER_INCH = 150
_NO_FILES = {"source": "none", "reason": "", "checksums": {}}
_SIMULATED = "Simulated data. "


def _show(bundle: dict[str, str], role: str, display_id: bool = False, **facts: Any) -> Any:
    metadata = {"cvchinook": {"role": role, **facts}}
    return display(bundle, raw=True, metadata=metadata, display_id=display_id or None)


class Page:
    """Shows a notebook's sentences, tables and figures, and marks them if data are simulated.

    Parameters
    ----------
    source
        The files that the notebook reads, if it reads any.
    simulated
        Marks a notebook that simulates its own data.
    numbered
        Numbers the tables and the figures, in the order shown.
    """

    def __init__(
        self, source: DataSource | None = None, *, simulated: bool = False, numbered: bool = False
    ) -> None:
        use_theme()
        self._shown: Counter[str] | None = Counter() if numbered else None
        self.source = source
        self.simulated = simulated or bool(source and source.simulated)
        self._estimates: list[pd.DataFrame | dict[str, Any]] = []
        self._tables: dict[str, str] = {}
        self._verdicts: list[pd.DataFrame] = []
        self._answer = self._finding = ""
        self._lead = _show(self._lead_text("*The answer appears here.*"), "lead", display_id=True)

    def _lead_text(self, text: str) -> dict[str, str]:
        return {"text/markdown": f"**{_SIMULATED.strip()}** {text}" if self.simulated else text}

    def _captioned(self, kind: str, caption: str) -> str:
        if self._shown is None:
            return caption
        self._shown[kind] += 1
        return f"{kind} {self._shown[kind]}. {caption}"

    def answer(self, finding: str, detail: str = "") -> None:
        """State the result, in Markdown, at the top of the page.

        ``finding`` is one sentence, which the index page repeats.
        """
        finding, detail = with_minus_signs(finding), with_minus_signs(detail)
        self._finding, self._answer = finding, f"**{finding}** {detail}".strip()
        if self._lead is not None:
            metadata = {"cvchinook": {"role": "lead"}}
            self._lead.update(self._lead_text(self._answer), raw=True, metadata=metadata)

    def say(self, markdown: str) -> None:
        """Show a computed sentence. Pass any text from users' files through `plain` first."""
        _show({"text/markdown": with_minus_signs(markdown)}, "sentence")

    def advise(self, advice: str) -> None:
        """Tell whoever builds the report something, in plain text. Its readers do not see it."""
        _show({"text/plain": advice}, "advice")

    def omit_section(self) -> None:
        """Leave the section that this cell is in out of the report, with its heading."""
        _show({"text/plain": "This section has no data, so the report leaves it out."}, "omit")

    def commentary(self, file: str, author: str = "", agency: str = "") -> None:
        """Show the paragraphs of a text file, if one is named, as a section of their own."""
        if not file:
            return
        source = self.source
        assert source is not None, "a page with commentary reads files"
        path = source.in_folder_or_here(file)
        writer = ", ".join(name for name in (author.strip(), agency.strip()) if name)
        about = f"*Written by {plain(writer or 'the author of this report')}, and not computed.*"
        self.say("\n\n".join(["## Commentary", about, *map(plain, read_paragraphs(path))]))

    def key_numbers(self, numbers: Mapping[str, str]) -> None:
        """Show the few numbers that a manager needs, as label and formatted value."""
        mark = " (simulated)" if self.simulated else ""
        cards = "".join(
            f"<div><dt>{escape(label + mark)}</dt><dd>{escape(value)}</dd></div>"
            for label, value in numbers.items()
        )
        _show({"text/html": f'<dl class="key-numbers">{cards}</dl>'}, "key numbers")

    def table(
        self,
        table: pd.DataFrame,
        name: str,
        caption: str,
        formats: Formats = None,
        *,
        simulated: bool = False,
        folded: bool = False,
    ) -> None:
        """Show a rounded table, and keep it unrounded for ``tables/NAME.csv``.

        Parameters
        ----------
        table
            Its headers are shown as they are, and so is its index if that has a name.
        formats
            A format such as ``".1%"`` for every column of floats, or one for each named column.
            The format ``"p"`` is for P values.
        simulated
            Marks a table of simulated data on a page of real data.
        folded
            Shows only the caption until it is clicked.
        """
        flat = flatten(table)
        simulated = simulated or self.simulated
        self.keep_table(flat, name, simulated=simulated)
        caption = self._captioned("Table", _SIMULATED + caption if simulated else caption)
        html = (folded_html if folded else table_html)(flat, caption, formats)
        text = rounded(flat, formats).to_string(index=False)
        _show({"text/html": html, "text/plain": text}, "table", name=name)

    def show(
        self,
        values: pd.DataFrame | pd.Series | Mapping[Any, Any],
        formats: Formats = None,
        *,
        simulated: bool = False,
    ) -> None:
        """Show one step's table, or its few values in a row, rounded. Nothing is kept."""
        table = values if isinstance(values, pd.DataFrame) else pd.DataFrame([dict(values)])
        flat = flatten(table) if formats else with_whole_years(flatten(table))
        html = table_html(flat, _SIMULATED if simulated or self.simulated else "", formats)
        text = rounded(flat, formats).to_string(index=False)
        _show({"text/html": html, "text/plain": text}, "step")

    def audit(self, audit: pd.DataFrame) -> None:
        """Show, folded, what became of every row of the input files."""
        table, caption = audit.rename(columns=str.capitalize), "What became of every row read"
        formats = {"Rows": ",d", "Tags": ",.0f", "Fish": ",.0f"}
        self.table(table, "records", caption, formats, folded=True)

    def keep_table(self, table: pd.DataFrame, name: str, *, simulated: bool = False) -> None:
        """Keep a table for ``tables/NAME.csv`` without showing it."""
        flat = flatten(table)
        marked = flat.assign(data="simulated") if simulated or self.simulated else flat
        self._tables[name] = csv_text(marked)

    def figure(
        self,
        figure: Figure,
        name: str,
        caption: str,
        *,
        alt: str,
        headline: bool = False,
        simulated: bool = False,
        diagram: bool = False,
    ) -> None:
        """Show a figure and keep it for ``figures/NAME.png``.

        Parameters
        ----------
        alt
            What the figure shows, for a reader who cannot see it.
        headline
            Puts the figure on the index page.
        simulated
            Marks a figure of simulated data on a page of real data.
        diagram
            The figure shows no data, so it is never marked.
        """
        import matplotlib.pyplot as plt

        if (simulated or self.simulated) and not diagram:
            figure.text(1, 1, "SIMULATED DATA", ha="right", va="bottom", color=GREY, weight="bold")
            caption, alt = _SIMULATED + caption, _SIMULATED + alt
        caption = self._captioned("Figure", caption)
        image = png(figure, _DOTS_PER_INCH)
        plt.close(figure)
        facts = {"role": "figure", "name": name, "caption": caption, "alt": alt}
        width = round(100 * figure.get_figwidth())
        display(
            {"image/png": base64.b64encode(image).decode(), "text/plain": alt},
            raw=True,
            metadata={"cvchinook": facts | {"headline": headline}, "image/png": {"width": width}},
        )
        _show({"text/html": f'<p class="mathjax_ignore">{escape(caption)}</p>'}, "caption")

    def estimates(self, *parts: pd.DataFrame | dict[str, Any]) -> None:
        """Add tables or single rows to ``estimates.csv``."""
        self._estimates.extend(parts)

    def against_publication(self, report: str, ours: Mapping[str, float]) -> pd.DataFrame:
        """Show the misses, then every published number beside ours, and return that table."""
        table = agreement.compare(report, ours)
        self.say(agreement.summary(table))
        if isinstance(ours, agreement.WithoutFiles):
            self.say(
                "The checks against the authors' result files are left out, because some of those "
                "files are missing. `cvchinook data fetch` downloads them."
            )
        columns = ["source", "label", "published", "ours", "tolerance", "verdict", "reason", "kind"]
        self._verdicts.append(table[columns].reset_index(drop=True))
        self.keep_table(pd.concat(self._verdicts), "agreement")
        _show({"text/html": agreement_html(table)}, "table", name="agreement")
        return table

    def against_truth(self, estimates: pd.DataFrame, truth: pd.DataFrame) -> None:
        """Show rows of ``estimates.csv`` beside their simulated ``truth``, averaged over years."""
        caption = "True and estimated values, averaged over broods or run years."
        self.table(beside_truth(estimates, truth), "against_truth", caption, {"Covered": ".0%"})

    def finish(self) -> None:
        """End the notebook. A run that does not reach this call has failed."""
        if self.source and self.source.notes:
            self.say(" ".join(map(plain, self.source.notes)))
        estimates = as_estimates(self._estimates)
        data = self.source.record() if self.source else _NO_FILES
        _show(
            {"text/plain": f"{len(estimates):,} estimates and {len(self._tables)} tables."},
            "results",
            answer=self._answer,
            finding=self._finding,
            estimates=csv_text(add_flag(estimates, "simulated", self.simulated)),
            tables=self._tables,
            data=data | {"simulated": self.simulated},
        )
