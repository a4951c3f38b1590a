"""An executed notebook as one self-contained page."""

import re
from collections.abc import Collection, Iterator, Mapping
from html import escape
from itertools import groupby
from typing import Any
from urllib.parse import quote

import jinja2
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from cvchinook.paths import BOOK_PAGES
from cvchinook.reporting.catalog import Report, chapters, is_solution, tags
from cvchinook.reporting.glossary import TermLinks
from cvchinook.reporting.markdown import Renderer
from cvchinook.reporting.plan import Job

_CODE_STYLE = HtmlFormatter(style="friendly", cssclass="code", nobackground=True)
_MARKER = re.compile(r"^ *# (BEGIN|END) SOLUTION\n?", re.M)
#: The style sheet widens a figure while this is ticked, so that no script is needed.
_ENLARGE = '<label class="enlarge"><input type="checkbox"> Enlarge</label>'
_ENTRY = re.compile(r"^### (.+)\n\n((?:.+\n)+)", re.M)

_templates = jinja2.Environment(
    loader=jinja2.PackageLoader("cvchinook.reporting"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def fill(template: str, **values: Any) -> str:
    """Return one of the templates, filled in."""
    code_style = _CODE_STYLE.get_style_defs(".code")
    return _templates.get_template(template).render(
        code_style=code_style, chapters=chapters(), **values
    )


def facts(output: NotebookNode) -> dict[str, Any]:
    """Return what `cvchinook.page.Page` attached to an output."""
    return dict(output.get("metadata", {}).get("cvchinook", {}))


def report_html(
    notebook: NotebookNode,
    job: Job,
    run: dict[str, Any],
    results: Mapping[str, Any],
    book: Collection[str],
) -> str:
    """Return the page. An annual report's is sent on alone, so it links to no other file."""
    markdown = Renderer(stand_alone=job.report.annual)
    parts = page_parts(notebook, job, run, results["answer"], markdown)
    outputs = [facts(output) for cell in notebook.cells for output in cell.get("outputs", [])]
    return fill(
        "report.html",
        **parts,
        annual=job.report.annual,
        parameters=job.report.parameters,
        headings=[heading for heading in markdown.headings if heading[0] == 2],
        neighbors=_neighbors(job.report, book),
        book=book,
        tables=list(results["tables"]),
        figures=[about["name"] for about in outputs if about.get("role") == "figure"],
    )


def page_parts(
    notebook: NotebookNode, job: Job, run: dict[str, Any], answer: str, markdown: Renderer
) -> dict[str, Any]:
    """Return what a template sets: the opening cell, the answer, the other cells and the run."""
    link_terms = str if markdown.stand_alone else TermLinks().added_to
    first = f"# {run['title']}\n" + notebook.cells[0].source.partition("\n")[2]
    opening, answer = (link_terms(markdown.to_html(text)) for text in (first, answer))
    body = []
    for summary, cells in groupby(_without_omitted(notebook.cells[1:]), _folded_under):
        html = "".join(
            link_terms(part) if cell.cell_type == "markdown" and not summary else part
            for cell in cells
            for part in _cell(cell, markdown, job.report.annual)
        )
        body.append(_fold(summary, html, "solution") if summary else html)
    writers = (str(job.values.get(name, "")).strip() for name in ("author", "agency"))
    return {
        "run": run,
        "opening": opening,
        "byline": ", ".join(filter(None, writers)),
        "answer": answer,
        "body": "\n".join([*body, _references(markdown)]),
    }


def _folded_under(cell: NotebookNode) -> str:
    """Return the words that a reader clicks to see a cell, or nothing if it is always shown."""
    return "Model answer" if "answer" in tags(cell) else "Solution" if is_solution(cell) else ""


def _without_omitted(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Leave out each section in which a cell has called `Page.omit_section`."""
    sections: list[list[NotebookNode]] = [[]]
    for cell in cells:
        if cell.cell_type == "markdown" and cell.source.startswith("## "):
            sections.append([])
        sections[-1].append(cell)
    kept = []
    for section in sections:
        outputs = [output for cell in section for output in cell.get("outputs", [])]
        if not any(facts(output).get("role") == "omit" for output in outputs):
            kept += section
    return kept


def _references(markdown: Renderer) -> str:
    """Return the bibliography's entries that a page which stands alone has cited."""
    entries = []
    for name, entry in _ENTRY.findall(BOOK_PAGES[1].read_text("utf-8")):
        if (anchor := re.sub(r"\W+", "-", name.lower())) in markdown.cited:
            entries.append(f'<div id="{anchor}">{markdown.to_html(entry)}</div>')
    return markdown.to_html("## References") + "".join(entries) if entries else ""


def _neighbors(report: Report, book: Collection[str]) -> dict[str, Report]:
    """Return the chapters of the book that come just before and after one, if it is a chapter."""
    built = [chapter for chapter in chapters() if chapter.name in book]
    if report not in built:
        return {}
    place = built.index(report)
    sides = {"prev": place - 1, "next": place + 1}
    return {side: built[other] for side, other in sides.items() if 0 <= other < len(built)}


def _fold(summary: str, html: str, kind: str) -> str:
    return f'<details class="{kind}"><summary>{summary}</summary>{html}</details>'


def _cell(cell: NotebookNode, markdown: Renderer, hide_code: bool) -> Iterator[str]:
    if cell.cell_type == "markdown":
        yield markdown.to_html(cell.source)
    if cell.cell_type != "code" or {"lab-only", "check"}.intersection(tags(cell)):
        return
    if not hide_code and "injected-parameters" not in tags(cell) and cell.source != "page.finish()":
        code = highlight(_MARKER.sub("", cell.source), PythonLexer(), _CODE_STYLE)
        if "parameters" in tags(cell):
            yield _fold("Parameters and their defaults", code, "source")
        else:
            yield _fold("Code", code, "source") if "hide-input" in tags(cell) else code
    for output in cell.outputs:
        yield _output(output, markdown)


def _file_link(folder: str, name: str | None, suffix: str, markdown: Renderer) -> str:
    if markdown.stand_alone or not name:
        return ""
    return f'<a href="{folder}/{quote(name)}.{suffix}">{escape(name)}.{suffix}</a>'


def _output(output: NotebookNode, markdown: Renderer) -> str:
    if output.output_type == "stream":
        return f'<pre class="output {output.name}">{escape(output.text)}</pre>'
    about, data = facts(output), output.get("data", {})
    if about.get("role") in ("lead", "caption", "results", "advice"):
        return ""
    if "application/vnd.jupyter.widget-view+json" in data or data.get("text/plain") == "":
        return ""  # a widget, or what a finished progress bar leaves
    if "image/png" in data:
        file = _file_link("figures", about.get("name"), "png", markdown)
        return (
            f'<figure><div class="scroll"><img src="data:image/png;base64,'
            f'{data["image/png"].strip()}" alt="{escape(about.get("alt", ""))}"></div>'
            f"<figcaption>{escape(about.get('caption', ''))}</figcaption>"
            f'<p class="tools">{_ENLARGE}{file}</p></figure>'
        )
    if about.get("role") == "table" and (
        file := _file_link("tables", about["name"], "csv", markdown)
    ):
        return f'{data["text/html"]}<p class="tools">{file}</p>'
    if "text/markdown" in data:
        return markdown.to_html(data["text/markdown"])
    if "text/html" in data:
        return data["text/html"] if about else f'<div class="scroll">{data["text/html"]}</div>'
    return f'<pre class="output">{escape(data.get("text/plain", ""))}</pre>'
