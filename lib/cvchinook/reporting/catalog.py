"""The reports on offer. Each notebook describes itself in its header and parameters cell."""

from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import jupytext
from nbformat import NotebookNode

from cvchinook.errors import unknown_name
from cvchinook.parameters import Parameter, declarations, scripts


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
    other_years
        The years that the whole book includes, beside the default one.
    """

    name: str
    path: Path
    study: str | None
    annual: bool
    parameters: dict[str, Parameter]
    title: str
    other_years: list[int] = field(default_factory=list)

    @property
    def short_title(self) -> str:
        """The title without its question, for the list of chapters."""
        return self.title.partition(":")[0]

    def notebook(self) -> NotebookNode:
        """Return a fresh, unexecuted copy."""
        return jupytext.read(self.path)


def tags(cell: NotebookNode) -> list[str]:
    """Return a cell's tags."""
    return list(cell.metadata.get("tags", []))


def is_solution(cell: NotebookNode) -> bool:
    """Tell whether a cell is an exercise's function, check or discussion, or a model answer."""
    return bool({"exercise", "check", "solution", "answer"}.intersection(tags(cell)))


def read_report(path: Path) -> Report:
    """Describe the notebook script at ``path``."""
    header, parameters = declarations(path)
    title = jupytext.read(path).cells[0].source.partition("\n")[0].lstrip("# ")
    study, annual = header.get("study"), header.get("annual", False)
    return Report(
        header["name"], path, study, annual, parameters, title, header.get("other_years", [])
    )


@cache
def catalog() -> dict[str, Report]:
    """Return every report by name: the chapters in order, then the annual reports."""
    return {report.name: report for report in map(read_report, scripts())}


def chapters() -> list[Report]:
    """Return the chapters, in order."""
    return [report for report in catalog().values() if not report.annual]


def find_report(name: str) -> Report:
    """Return the report of that name, or list the valid names."""
    if name not in catalog():
        raise unknown_name("report", name, catalog())
    return catalog()[name]
