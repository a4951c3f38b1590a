"""nbval reruns every notebook on example data and compares its tagged results."""

import re
import subprocess
import sys

import nbformat
import pytest

from cvchinook.reporting.catalog import catalog
from notebook_references import checked_cells, with_stored_outputs

pytestmark = pytest.mark.slow


def nbval(notebook, folder):
    nbformat.write(notebook, folder / "notebook.ipynb")
    arguments = ["--nbval-lax", "--nbval-current-env", "-q", "notebook.ipynb"]
    return subprocess.run(
        [sys.executable, "-m", "pytest", *arguments], cwd=folder, capture_output=True, text=True
    )


@pytest.mark.parametrize("name", catalog())
def test_tagged_results_are_unchanged(name, tmp_path):
    done = nbval(with_stored_outputs(name), tmp_path)
    assert done.returncode == 0, f"If the change is meant, run `make references`.\n{done.stdout}"


def test_one_changed_digit_is_caught(tmp_path):
    notebook = with_stored_outputs("winter-run")
    cell = checked_cells(notebook)[0]
    notebook.cells = notebook.cells[: notebook.cells.index(cell) + 1]
    data = cell.outputs[0].data
    data["text/plain"] = re.sub(
        r"\d(?=\D*$)", lambda digit: str((int(digit[0]) + 1) % 10), data["text/plain"]
    )
    done = nbval(notebook, tmp_path)
    assert done.returncode == 1
    assert "1 failed" in done.stdout
    assert "mismatch" in done.stdout
