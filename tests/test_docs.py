"""The documentation's examples run, its links lead somewhere, and its names exist."""

import doctest
import re
from dataclasses import fields
from pathlib import Path

import pytest

import cvchinook
from cvchinook.assessment.stock_file import KEYS
from cvchinook.cohort.conventions import CHAPTER_SWITCHES
from cvchinook.cohort.flags import MEANINGS
from cvchinook.rmis.rules import ADJUSTMENTS
from cvchinook.sources.registry import study_files

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def read(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def test_the_api_examples_run(command, tmp_path, monkeypatch):
    assert command("data", "example", "stock", tmp_path / "example").returncode == 0
    monkeypatch.chdir(tmp_path)
    page = str(ROOT / "docs" / "api.md")
    options = {"encoding": "utf-8", "optionflags": doctest.NORMALIZE_WHITESPACE}
    failed, attempted = doctest.testfile(page, module_relative=False, **options)
    assert attempted > 10
    assert not failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


def test_every_public_name_switch_and_source_is_documented():
    assert all(f"`{name}`" in read("api.md") for name in cvchinook.__all__)
    switches = fields(cvchinook.Conventions)
    assert all(f"`{switch.name}`" in read("conventions.md") for switch in switches)
    repositories = {"/".join(file.path.split("/")[:2]) for file in study_files()}
    assert all(f"`{name}`" in read("data-sources.md") for name in repositories)


def test_every_stock_file_key_adjustment_and_flag_is_documented():
    assert not [
        key
        for key in (*KEYS, *ADJUSTMENTS)
        if not re.search(rf"`\[?{key}\]?`", read("inputs/stock.md"))
    ]
    assert not [flag for flag in MEANINGS if f"`{flag}`" not in read("your-own-stock.md")]


def test_the_docs_say_where_each_switch_acts():
    of_one_chapter = read("conventions.md").split("## Switches of one chapter")[1]
    assert set(re.findall(r"^\| `(\w+)` \|", of_one_chapter.split("\n## ")[0], re.M)) == set(
        CHAPTER_SWITCHES
    )


def test_the_architecture_names_files_that_exist():
    names = set(re.findall(r"`([\w/]+\.py)`", read("architecture.md")))
    assert len(names) > 20
    paths = [path.as_posix() for top in ("lib", "tests") for path in (ROOT / top).rglob("*.*")]
    assert not [name for name in names if not any(path.endswith(f"/{name}") for path in paths)]


def test_the_glossary_gives_names_that_the_code_uses():
    scripts = [*ROOT.glob("lib/**/*.py"), *ROOT.glob("notebooks/**/*.py")]
    words = set(re.findall(r"\w+", " ".join(path.read_text("utf-8") for path in scripts)))
    names = set(re.findall(r"`(\w+)` \|$", read("glossary.md"), re.M))
    assert len(names) > 40
    assert names <= words
