"""The chapters as notebooks for a class, with the metadata that nbgrader reads."""

import re
from itertools import groupby
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from cvchinook.paths import BOOK_PAGES
from cvchinook.reporting import links
from cvchinook.reporting.catalog import chapters, tags
from cvchinook.writing import require_empty, write_text

_SOLUTION = re.compile(r"^( *)# BEGIN SOLUTION\n.*?# END SOLUTION$", re.M | re.S)
_STUB = r"\1# YOUR CODE HERE\n\1raise NotImplementedError()"


def course_notebook(notebook: NotebookNode, *, solutions: bool = False) -> NotebookNode:
    """Return an unpaired copy of a chapter, with its formatting cells folded.

    Each exercise is a function to write, its check, and room to use it and to explain. With
    ``solutions``, the function is left whole between nbgrader's markers.
    """
    cells: list[NotebookNode] = []
    exercise = 0
    for is_discussion, run in groupby(notebook.cells, lambda cell: "solution" in tags(cell)):
        if is_discussion:
            cells += _room_to_answer(exercise)
            continue
        for cell in run:
            if cell.cell_type == "markdown":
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


def _room_to_answer(exercise: int) -> list[NotebookNode]:
    # Only a person can mark an explanation, so it carries no points until an instructor adds some.
    written = _graded(f"explanation-{exercise}", solution=True, grade=True, points=0)
    return [
        nbformat.v4.new_code_cell("# Use your function to answer the question."),
        nbformat.v4.new_markdown_cell("YOUR ANSWER HERE", metadata={"nbgrader": written}),
    ]


def write_student_folder(folder: Path, *, solutions: bool = False) -> int:
    """Write every chapter, the glossary and the bibliography, and return how many chapters."""
    require_empty(folder)
    for chapter in chapters():
        notebook = course_notebook(chapter.notebook(), solutions=solutions)
        write_text(folder / f"{chapter.path.stem}.ipynb", nbformat.writes(notebook))
    for page in BOOK_PAGES:
        write_text(folder / page.name, page.read_text(encoding="utf-8"))
    return len(chapters())
