"""The `Page` that a notebook writes to.

A notebook writes no files. Everything for the report's folder travels in its outputs, under the
metadata key ``cvchinook``, and `cvchinook.reporting` unpacks it after the run. A cell that is run
again replaces whatever it gave to the page before.
"""

from __future__ import annotations

import base64
from collections.abc import Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any

import pandas as pd
from IPython.display import display

from cvchinook.estimates import KEYS, add_flag, as_estimates
from cvchinook.page.record import Record
from cvchinook.page.tables import (
    Formats,
    flatten,
    folded_html,
    relabeled,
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
    chapter
        Numbers them within a chapter instead, as in "Figure 2.1".
    """

    def __init__(
        self,
        source: DataSource | None = None,
        *,
        simulated: bool = False,
        numbered: bool = False,
        chapter: int | str | None = None,
    ) -> None:
        use_theme()
        self._prefix = f"{chapter}." if chapter is not None else "" if numbered else None
        self.source = source
        self.simulated = simulated or bool(source and source.simulated)
        self._record = Record(self)
        self._headline: dict[str, Any] = {"answer": "", "finding": "", "basis": "", "rows": []}
        self._lead = _show(self._lead_text("*The answer appears here.*"), "lead", display_id=True)

    def _lead_text(self, text: str) -> dict[str, str]:
        return {"text/markdown": f"**{_SIMULATED.strip()}** {text}" if self.simulated else text}

    def _captioned(self, kind: str, name: str, caption: str) -> str:
        if self._prefix is None:
            return caption
        self._record.add(f"numbered {kind}", name)
        number = list(self._record.entries(f"numbered {kind}")).index(name) + 1
        return f"{kind} {self._prefix}{number}. {caption}"

    def answer(
        self, finding: str, detail: str = "", *, basis: str = "", rows: Sequence[str] = ()
    ) -> None:
        """State the result, in Markdown, at the top of the page.

        Parameters
        ----------
        finding
            One sentence, which the index page repeats.
        basis
            What the finding rests on, and why it differs from the published number if it does.
            The index page and the scorecard repeat it.
        rows
            The keys of the published numbers that the scorecard sets beside the finding.
        """
        finding, detail, basis = map(with_minus_signs, (finding, detail, basis))
        answer = f"**{finding}** {detail}".strip() + (f"\n\n{basis}" if basis else "")
        self._headline = {"answer": answer, "finding": finding, "basis": basis, "rows": list(rows)}
        if self._lead is not None:
            metadata = {"cvchinook": {"role": "lead"}}
            self._lead.update(self._lead_text(answer), raw=True, metadata=metadata)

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
        labels: Mapping[str, str | None] | None = None,
        simulated: bool = False,
        folded: bool = False,
    ) -> None:
        """Show a rounded table, and keep it unrounded for ``tables/NAME.csv``.

        Parameters
        ----------
        table
            Its headers, and its index if that has a name, are the columns of the file. Programs
            rely on them, so they must not change from one release to the next.
        formats
            A format such as ``".1%"`` for every column of floats, or one for each named column.
            The format ``"p"`` is for P values.
        labels
            The words that the page shows in place of a header. A column whose label is None is in
            the file alone.
        simulated
            Marks a table of simulated data on a page of real data.
        folded
            Shows only the caption until it is clicked.
        """
        flat = flatten(table)
        simulated = simulated or self.simulated
        self.keep_table(flat, name, simulated=simulated)
        caption = self._captioned("Table", name, _SIMULATED + caption if simulated else caption)
        shown, formats = relabeled(flat, formats, labels or {})
        html = (folded_html if folded else table_html)(shown, caption, formats)
        text = rounded(shown, formats).to_string(index=False)
        _show({"text/html": html, "text/plain": text}, "table", name=name)

    def show(
        self,
        values: pd.DataFrame | pd.Series | Mapping[Any, Any],
        formats: Formats = None,
        *,
        caption: str = "",
        simulated: bool = False,
    ) -> None:
        """Show one step's table, or its few values in a row, rounded. Nothing is kept."""
        table = values if isinstance(values, pd.DataFrame) else pd.DataFrame([dict(values)])
        flat = flatten(table) if formats else with_whole_years(flatten(table))
        caption = _SIMULATED + caption if simulated or self.simulated else caption
        text = rounded(flat, formats).to_string(index=False)
        _show({"text/html": table_html(flat, caption, formats), "text/plain": text}, "step")

    def audit(self, audit: pd.DataFrame) -> None:
        """Show, folded, what became of every row of the input files."""
        table, caption = audit.rename(columns=str.capitalize), "What became of every row read"
        formats = {"Rows": ",d", "Tags": ",.0f", "Fish": ",.0f"}
        self.table(table, "records", caption, formats, folded=True)

    def keep_table(self, table: pd.DataFrame, name: str, *, simulated: bool = False) -> None:
        """Keep a table for ``tables/NAME.csv`` without showing it."""
        flat = flatten(table)
        marked = flat.assign(data="simulated") if simulated or self.simulated else flat
        self._record.add("table", name, csv_text(marked))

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
        caption = self._captioned("Figure", name, caption)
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
        """Add tables or single rows to ``estimates.csv``. A row replaces any with the same keys."""
        self._record.add("estimates", object(), as_estimates(parts))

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
        verdicts = table[columns].assign(key=table.index).reset_index(drop=True)
        self._record.add("verdicts", report, verdicts)
        _show({"text/html": agreement_html(table)}, "table", name="agreement")
        return table

    def against_truth(self, estimates: pd.DataFrame, truth: pd.DataFrame) -> None:
        """Show rows of ``estimates.csv`` beside their simulated ``truth``, averaged over years."""
        caption = "True and estimated values, averaged over broods or run years."
        caption += " The last column is the proportion of 95% intervals that cover the true value."
        self.table(beside_truth(estimates, truth), "against_truth", caption, {"Covered": ".0%"})

    def finish(self) -> None:
        """End the notebook. A run that does not reach this call has failed."""
        if self.source and self.source.notes:
            self.say(" ".join(map(plain, self.source.notes)))
        parts = self._record.entries("estimates").values()
        estimates = pd.concat([as_estimates([]), *parts]).drop_duplicates(KEYS, keep="last")
        if verdicts := self._record.entries("verdicts"):
            self.keep_table(pd.concat(verdicts.values()), "agreement")
        tables = self._record.entries("table")
        data = self.source.record() if self.source else _NO_FILES
        _show(
            {"text/plain": f"{len(estimates):,} estimates and {len(tables)} tables."},
            "results",
            **self._headline,
            estimates=csv_text(
                add_flag(estimates.reset_index(drop=True), "simulated", self.simulated)
            ),
            tables=tables,
            data=data | {"simulated": self.simulated},
        )
