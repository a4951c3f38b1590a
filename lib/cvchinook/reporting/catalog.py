"""The reports on offer. Each notebook describes itself in its header and parameters cell."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import jupytext
from nbformat import NotebookNode

from cvchinook.errors import unknown_name
from cvchinook.paths import NOTEBOOKS
from cvchinook.reporting.parameters import Parameter, declared_parameters


@dataclass(frozen=True)
class Report:
    """A notebook that can be built into a report.

    Attributes
    ----------
    name
        Its name on the command line.
    study
        The module under ``cvchinook.studies`` that reads and simulates its files, if any.
    annual
        Whether it is an annual report, which hides its code, or a chapter.
    """

    name: str
    path: Path
    study: str | None
    annual: bool
    parameters: dict[str, Parameter]
    title: str

    def notebook(self) -> NotebookNode:
        """Return a fresh, unexecuted copy."""
        return jupytext.read(self.path)


def tags(cell: NotebookNode) -> list[str]:
    """Return a cell's tags."""
    return list(cell.metadata.get("tags", []))


def is_solution(cell: NotebookNode) -> bool:
    """Tell whether a cell is an exercise's answer, its check or its discussion."""
    return bool({"exercise", "check", "solution"}.intersection(tags(cell)))


def read_report(path: Path) -> Report:
    """Describe the notebook script at ``path``."""
    notebook = jupytext.read(path)
    header: dict[str, Any] = notebook.metadata["cvchinook"]
    cells = [cell for cell in notebook.cells if "parameters" in tags(cell)]
    if len(cells) != 1:
        raise ValueError(f"{path.name} must have exactly one cell tagged 'parameters'")
    parameters = declared_parameters(cells[0].source, header.get("parameters", {}))
    study, annual = header.get("study"), header.get("annual", False)
    title = notebook.cells[0].source.partition("\n")[0].lstrip("# ")
    return Report(header["name"], path, study, annual, parameters, title)


@cache
def catalog() -> dict[str, Report]:
    """Return every report by name: the chapters in order, then the annual reports."""
    paths = [*sorted(NOTEBOOKS.glob("[0-9]*.py")), *sorted(NOTEBOOKS.glob("annual/*.py"))]
    return {report.name: report for report in map(read_report, paths)}


def chapters() -> list[Report]:
    """Return the chapters, in order."""
    return [report for report in catalog().values() if not report.annual]


def find_report(name: str) -> Report:
    """Return the report of that name, or list the valid names."""
    if name not in catalog():
        raise unknown_name("report", name, catalog())
    return catalog()[name]
