"""What every notebook script must have, and the students' copies made from them."""

import json
import re
from itertools import groupby

import jupytext
import pytest
from jupytext.config import load_jupytext_config
from latex2mathml.converter import convert

from cvchinook.paths import BOOK_PAGES
from cvchinook.reporting.catalog import catalog, is_solution, tags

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


@pytest.mark.parametrize(("number", "name"), list(enumerate(CHAPTERS, -1)))
def test_a_chapter_has_the_parts_of_a_textbook_chapter(number, name):
    assert catalog()[name].title.startswith("Introduction" if number < 0 else f"{number}. ")
    for part in ("**You will learn to**", "## Summary", "## Questions", "## Further reading"):
        assert part in prose(name)
    assert number <= 0 or re.search(r" concludes?\*\* that", prose(name))
    assert sum("answer" in tags(cell) for cell in catalog()[name].notebook().cells) >= 2


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapters_equations_are_numbered_in_order(name):
    numbers = [int(each) for each in re.findall(r"\\tag\{\w\.(\d+)\}", prose(name))]
    assert numbers == list(range(1, prose(name).count("\\tag{") + 1))


@pytest.mark.parametrize("name", catalog())
def test_saving_a_script_unchanged_in_jupyterlab_would_change_nothing(name):
    path = catalog()[name].path
    notebook = jupytext.read(path)
    # JupyterLab sorts the keys of the metadata.
    notebook.metadata = json.loads(json.dumps(notebook.metadata, sort_keys=True))
    config = load_jupytext_config(str(path))
    assert jupytext.writes(notebook, "py:percent", config=config) == path.read_text("utf-8")


@pytest.mark.parametrize("name", CHAPTERS)
def test_each_exercise_has_an_answer_a_check_and_a_discussion(name):
    numbers = re.findall(r"^\*\*(\d)\. ", prose(name).split("## Exercises")[1], re.M)
    assert 3 <= len(numbers) <= 5
    assert "Write a step.**" in prose(name)
    cells = [cell for cell in catalog()[name].notebook().cells if is_solution(cell)]
    cells = [cell for cell in cells if "answer" not in tags(cell)]
    kinds = [kind for kind, _ in groupby(tags(cell)[0] for cell in cells)]
    assert kinds == ["exercise", "check", "solution"] * len(numbers)
    assert re.findall(r"with check\((\d)\)", "\n".join(cell.source for cell in cells)) == numbers


def test_every_source_in_the_bibliography_is_cited():
    entries = re.findall(r"^### (.+)", BOOK_PAGES[1].read_text("utf-8"), re.M)
    cited = set(re.findall(r"bibliography\.md#([\w-]+)", " ".join(map(prose, catalog()))))
    assert cited == {re.sub(r"\W+", "-", entry.lower()) for entry in entries}


@pytest.mark.parametrize("name", catalog())
def test_no_description_has_the_equals_sign_that_papermill_trips_on(name):
    assert not [each for each in catalog()[name].parameters.values() if "=" in each.description]
