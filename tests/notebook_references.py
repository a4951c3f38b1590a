"""Store and apply the outputs that nbval compares. `make references` runs this file.

A reference holds only a notebook's cells tagged ``nbval-check-output``, as run on example data.
"""

import sys
from pathlib import Path

import nbformat

from cvchinook.reporting.catalog import catalog, tags
from cvchinook.reporting.execute import execute
from cvchinook.reporting.plan import plan

FOLDER = Path(__file__).parent / "references"
_QUICK = {"draws": 200, "simulations": 200}


def example_job(name):
    quick = [f"{key}={value}" for key, value in _QUICK.items() if key in catalog()[name].parameters]
    return plan([name], quick, "example")[0]


def checked_cells(notebook):
    return [cell for cell in notebook.cells if "nbval-check-output" in tags(cell)]


def with_stored_outputs(name):
    """Return today's notebook, set to example data, with the stored outputs in its tagged cells."""
    job = example_job(name)
    notebook = job.report.notebook()
    (parameters,) = (cell for cell in notebook.cells if "parameters" in tags(cell))
    parameters.source = "\n".join(f"{key} = {value!r}" for key, value in job.values.items())
    stored = nbformat.read(FOLDER / f"{name}.ipynb", as_version=4).cells
    assert stored, f"{name} has no cell tagged nbval-check-output"
    for cell, reference in zip(checked_cells(notebook), stored, strict=True):
        assert reference.outputs, f"a checked cell of {name} has no stored output"
        cell.outputs, cell.execution_count = reference.outputs, 1
    return notebook


def store(name):
    cells = [
        nbformat.v4.new_code_cell(f"# Checked cell {i + 1}", id=f"cell-{i}", outputs=cell.outputs)
        for i, cell in enumerate(checked_cells(execute(example_job(name))))
    ]
    for output in (output for cell in cells for output in cell.outputs):
        if "image/png" in output.get("data", {}):
            output.data["image/png"] = ""  # nbval does not compare images
    nbformat.write(nbformat.v4.new_notebook(cells=cells), FOLDER / f"{name}.ipynb")


if __name__ == "__main__":
    for report in sys.argv[1:] or catalog():
        print(f"Storing {report}")
        store(report)
