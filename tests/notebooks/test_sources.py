"""What every notebook script must have, and the students' copies made from them."""

import re

import nbformat
import pytest
from latex2mathml.converter import convert

from cvchinook.reporting.catalog import catalog, tags

CHAPTERS = [name for name, report in catalog().items() if not report.annual]


def prose(name):
    cells = catalog()[name].notebook().cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


@pytest.mark.parametrize("name", catalog())
def test_parameters_are_described_and_their_defaults_are_allowed(name):
    for parameter in catalog()[name].parameters.values():
        assert parameter.description
        assert parameter.parse(str(parameter.default)) == parameter.default


@pytest.mark.parametrize("name", catalog())
def test_no_equation_has_an_unknown_macro(name):
    for _, tex in re.findall(r"(\$\$?)(.+?)\1", prose(name), re.S):
        assert "\\" not in convert(re.sub(r"\\tag\{.*?\}", "", tex)), tex


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_ends_with_three_to_five_solved_exercises(name):
    numbers = re.findall(r"^\*\*(\d)\. ", prose(name).split("## Exercises")[1], re.M)
    assert 3 <= len(numbers) <= 5
    cells = catalog()[name].notebook().cells
    assert sum("solution" in tags(cell) and cell.cell_type == "code" for cell in cells) >= len(
        numbers
    )


def test_students_get_every_chapter_without_its_solutions(command, tmp_path):
    assert command("students", tmp_path / "class").returncode == 0
    for name in CHAPTERS:
        report = catalog()[name]
        copy = nbformat.read(tmp_path / "class" / f"{report.path.stem}.ipynb", as_version=4)
        kept = [cell.source for cell in report.notebook().cells if "solution" not in tags(cell)]
        assert [cell.source for cell in copy.cells if cell.source != "# Your answer"] == kept
        assert 3 <= len(copy.cells) - len(kept) <= 5
    again = command("students", tmp_path / "class")
    assert again.returncode == 2
    assert "not empty" in again.stderr
