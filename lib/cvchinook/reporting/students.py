"""The chapters as notebooks for a class."""

from itertools import groupby
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from cvchinook.paths import GLOSSARY
from cvchinook.reporting.catalog import catalog, tags
from cvchinook.writing import require_empty, write_text


def without_solutions(notebook: NotebookNode) -> NotebookNode:
    """Return an unpaired notebook with an empty cell in place of each solution."""
    cells: list[NotebookNode] = []
    for is_solution, run in groupby(notebook.cells, lambda cell: "solution" in tags(cell)):
        cells.extend([nbformat.v4.new_code_cell("# Your answer")] if is_solution else run)
    return nbformat.v4.new_notebook(
        cells=cells, metadata={"kernelspec": notebook.metadata.kernelspec}
    )


def write_student_folder(folder: Path) -> int:
    """Write every chapter and the glossary into a new folder, and return how many chapters."""
    require_empty(folder)
    chapters = [report for report in catalog().values() if not report.annual]
    for chapter in chapters:
        text = nbformat.writes(without_solutions(chapter.notebook()))
        write_text(folder / f"{chapter.path.stem}.ipynb", text)
    write_text(folder / GLOSSARY.name, GLOSSARY.read_text(encoding="utf-8"))
    return len(chapters)
