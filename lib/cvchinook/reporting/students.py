"""The course kit: the chapters as notebooks that nbgrader can grade, and the projects."""

import re
from itertools import groupby
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from cvchinook.paths import BOOK_PAGES, DOCS
from cvchinook.reporting import links
from cvchinook.reporting.catalog import chapters, tags
from cvchinook.studies.projects import project_tables
from cvchinook.writing import csv_text, require_empty, write_text

_SOLUTION = re.compile(r"^( *)# BEGIN SOLUTION\n.*?# END SOLUTION$", re.M | re.S)
_STUB = r"\1# YOUR CODE HERE\n\1raise NotImplementedError()"


def course_notebook(notebook: NotebookNode, *, solutions: bool = False) -> NotebookNode:
    """Return an unpaired copy of a chapter, with its formatting cells folded.

    Each exercise is a function to write, its check, and room to use it and to explain. With
    ``solutions``, the function is left whole between nbgrader's markers. Each model answer to a
    written question is replaced by room for the student's own.
    """
    cells: list[NotebookNode] = []
    exercise = question = 0
    for is_discussion, run in groupby(notebook.cells, lambda cell: "solution" in tags(cell)):
        if is_discussion:
            cells.append(nbformat.v4.new_code_cell("# Use your function to answer the question."))
            cells.append(_room_to_write(f"explanation-{exercise}"))
            continue
        for cell in run:
            if "answer" in tags(cell):
                question += 1
                cell = _room_to_write(f"question-{question}")
            elif cell.cell_type == "markdown":
                cell.source = links.relinked(cell.source, links.in_course())
            elif "hide-input" in tags(cell):
                cell.metadata["jupyter"] = {"source_hidden": True}
            elif "exercise" in tags(cell):
                exercise += 1
                cell.metadata["nbgrader"] = _graded(f"exercise-{exercise}", solution=True)
                cell.source = cell.source if solutions else _SOLUTION.sub(_STUB, cell.source)
            elif "check" in tags(cell):
                cell.metadata["nbgrader"] = _graded(
                    f"check-{exercise}", grade=True, locked=True, points=1
                )
            cells.append(cell)
    kernel = {"kernelspec": notebook.metadata.kernelspec}
    return nbformat.v4.new_notebook(cells=cells, metadata=kernel)


def _graded(name: str, **settings: Any) -> dict[str, Any]:
    plain = dict.fromkeys(["grade", "solution", "locked", "task"], False)
    return {"schema_version": 3, "grade_id": name, **plain, **settings}


def _room_to_write(name: str) -> NotebookNode:
    # Only a person can mark an explanation, so it carries no points until an instructor adds some.
    written = _graded(name, solution=True, grade=True, points=0)
    return nbformat.v4.new_markdown_cell("YOUR ANSWER HERE", metadata={"nbgrader": written})


def write_student_folder(folder: Path, *, solutions: bool = False) -> int:
    """Write every chapter, the glossary and the bibliography, and return how many chapters."""
    require_empty(folder)
    for chapter in chapters():
        notebook = course_notebook(chapter.notebook(), solutions=solutions)
        write_text(folder / f"{chapter.path.stem}.ipynb", nbformat.writes(notebook))
    for page in BOOK_PAGES:
        write_text(folder / page.name, page.read_text(encoding="utf-8"))
    return len(chapters())


def write_projects(folder: Path, data: str = "auto") -> list[str]:
    """Write the projects' briefs and their tables, and return the names of any simulated tables.

    A simulated table has a last column, ``data``, that says so in every row.
    """
    simulated = []
    for name, table, source in project_tables(data):
        if source.simulated:
            simulated.append(f"{name}.csv")
            table = table.assign(data="simulated")
        write_text(folder / f"{name}.csv", csv_text(table))
    title, briefs = (DOCS / "projects.md").read_text(encoding="utf-8").split("\n", 1)
    if simulated:
        title += f"\n\n**These files hold simulated data: {', '.join(simulated)}.** They have "
        title += "the columns described below, but they say nothing about the real fish."
    write_text(folder / "README.md", f"{title}\n{briefs}")
    return simulated
