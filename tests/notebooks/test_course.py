"""The students' copies, graded by nbgrader itself, and the book without its solutions."""

import os
import re
import subprocess
import sys
import sysconfig

import nbformat
import pandas as pd
import pytest

from cvchinook import CORRECTED, expand
from cvchinook.page import check
from cvchinook.reporting.catalog import chapters, is_solution, tags
from cvchinook.studies import winter_run

QUICK = {
    'data = "auto"': 'data = "example"',
    "draws = 1000": "draws = 20",
    "simulations = 1000": "simulations = 20",
}


@pytest.fixture(scope="module")
def copies(command, tmp_path_factory):
    folder = tmp_path_factory.mktemp("copies")
    assert command("students", folder / "blank", "--data", "example").returncode == 0
    assert command("students", folder / "solved", "--solutions").returncode == 0
    return folder


def solution_lines(chapter):
    """Return the longer lines that only an answer or its discussion holds."""
    cells = chapter.notebook().cells
    prose = [cell.source for cell in cells if {"solution", "answer"} & {*tags(cell)}]
    public = "\n".join(
        cell.source for cell in cells if "exercise" not in tags(cell) and cell.source not in prose
    )
    answers = re.findall(r"BEGIN SOLUTION(.*?)# END", "".join(cell.source for cell in cells), re.S)
    private = [*answers, *prose]
    lines = {line.strip() for text in private for line in text.splitlines()}
    return {line for line in lines if len(line) > 40 and line not in public}


@pytest.mark.parametrize("chapter", chapters(), ids=lambda chapter: chapter.name)
def test_a_copy_has_every_step_and_no_solution_and_its_links_work(copies, chapter):
    copy = nbformat.read(copies / "blank" / f"{chapter.path.stem}.ipynb", as_version=4)
    nbformat.validate(copy)
    text = "\n".join(cell.source for cell in copy.cells)
    for cell in chapter.notebook().cells:
        assert is_solution(cell) or cell.cell_type == "markdown" or cell.source in text
    assert len(solution_lines(chapter)) > 5
    assert not [line for line in solution_lines(chapter) if line in text]
    for cell in copy.cells:
        assert ("hide-input" in tags(cell)) == ("jupyter" in cell.metadata)
    links = re.findall(r"\]\(([\w./]+\.\w+)[)#]", text)
    assert links
    assert all((copies / "blank" / link).is_file() for link in links)


def test_the_projects_tables_are_described_column_by_column_and_marked_if_simulated(copies):
    folder = copies / "blank" / "projects"
    briefs = (folder / "README.md").read_text("utf-8")
    assert "These files hold simulated data" in briefs
    tables = {path.name: pd.read_csv(path) for path in folder.glob("*.csv")}
    assert set(tables) == set(re.findall(r"`(\w+\.csv)`", briefs))
    for table in tables.values():
        assert set(table.pop("data")) == {"simulated"}
        assert not [column for column in table if f"`{column}`" not in briefs]


def test_the_projects_tags_give_the_chapters_expanded_fish(copies, study_data):
    inputs = winter_run.load(study_data(winter_run))
    table = pd.read_csv(copies / "solved" / "projects" / "winter_run_tags.csv")
    landed = table.query("fate == 'ocean' and age in @inputs.stock.ages")
    by_hand = (landed["expansion"] / landed["tagged_share"]).groupby(landed["brood_year"]).sum()
    fish = expand(inputs.stock, winter_run.counted_tags(inputs, CORRECTED)).table()
    by_library = fish["landed"].groupby("brood_year").sum()
    assert by_hand.reindex(by_library.index, fill_value=0).tolist() == pytest.approx(
        by_library.tolist()
    )


def test_a_folder_in_use_is_refused(command, copies):
    again = command("students", copies / "blank")
    assert again.returncode == 2
    assert "not empty" in again.stderr


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (NotImplementedError(), "is not answered yet"),
        (AssertionError("Too many fish."), "is not right yet. Too many fish."),
        (KeyError("age"), "is not right yet. KeyError: 'age'"),
    ],
)
def test_a_failed_check_says_why_and_stops_nothing(capsys, error, words):
    with check(2):
        raise error
    shown = capsys.readouterr()
    assert words in shown.err
    assert not shown.out


@pytest.mark.parametrize(
    ("found", "hint"),
    [
        (25, "looks like a percentage"),
        (-0.25, "sign is reversed"),
        ([0.25, 0.25], "gives 2 values, not one value. Divide."),
        ("a quarter", "should return numbers"),
        (0.5, "your function gives 0.5. Divide."),
    ],
)
def test_a_check_recognizes_the_common_slips(capsys, found, hint):
    with check(1) as expect:
        expect(found, 0.25, "Divide.")
    assert hint in capsys.readouterr().err


@pytest.mark.slow
def test_nbgrader_gives_the_solutions_full_marks_and_a_blank_copy_none(copies, tmp_path):
    graded = [each for each in chapters() if each.name in ("primer", "objective")]

    def quick_copy(kind, folder):
        (tmp_path / folder).mkdir(parents=True)
        for path in (tmp_path / folder / f"{each.path.stem}.ipynb" for each in graded):
            notebook = nbformat.read(copies / kind / path.name, as_version=4)
            (cell,) = (cell for cell in notebook.cells if "parameters" in tags(cell))
            for usual, quick in QUICK.items():
                cell.source = cell.source.replace(usual, quick)
            nbformat.write(notebook, path)

    def nbgrader(*arguments):
        settings = {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "DATA")}
        # nbgrader runs alembic by name, and the environment need not have been activated.
        settings["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
        call = [sys.executable, "-m", "nbgrader", *arguments]
        done = subprocess.run(call, cwd=tmp_path, env=os.environ | settings, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()

    quick_copy("solved", "source/book")
    nbgrader("generate_assignment", "book")
    for student in ("solved", "blank"):
        quick_copy(student, f"submitted/{student}/book")
    nbgrader("autograde", "book", "--Execute.timeout=600")
    nbgrader("export")
    grades = pd.read_csv(tmp_path / "grades.csv", index_col="student_id")
    exercises = sum("check" in tags(cell) for each in graded for cell in each.notebook().cells)
    assert grades["max_score"].tolist() == [exercises, exercises]
    assert grades["score"].to_dict() == {"solved": exercises, "blank": 0}
    for path in (tmp_path / "autograded").glob("*/book/*.ipynb"):
        cells = nbformat.read(path, as_version=4).cells
        outputs = [output for cell in cells for output in cell.get("outputs", [])]
        assert not [output.evalue for output in outputs if output.output_type == "error"], path


@pytest.mark.slow
def test_a_book_without_solutions_has_the_questions_and_no_answer_in_any_file(command, tmp_path):
    assert command("report", "primer", "--no-solutions", "--out", tmp_path).returncode == 0
    files = [path for path in tmp_path.rglob("*.*") if path.suffix != ".png"]
    text = " ".join(path.read_text("utf-8") for path in files)
    assert "Write a step" in text
    for answer in ("fish_behind", "lopsided", "runs backward, so", "<summary>Solution"):
        assert answer not in text
    # The other chapters are not built, so the links to them lead to the index.
    assert "winter-run/index.html" not in text
