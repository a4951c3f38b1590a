"""The documentation's examples run, its links lead somewhere, and its names exist."""

import doctest
import re
from dataclasses import fields
from pathlib import Path

import pytest

import cvchinook
from cvchinook.sources.registry import study_files

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def read(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def test_the_api_examples_run(command, tmp_path, monkeypatch):
    assert command("data", "example", "stock", tmp_path / "example").returncode == 0
    monkeypatch.chdir(tmp_path)
    page = str(ROOT / "docs" / "api.md")
    failed, attempted = doctest.testfile(page, module_relative=False, encoding="utf-8")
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


def test_the_glossary_gives_names_that_the_code_uses():
    scripts = [*ROOT.glob("lib/**/*.py"), *ROOT.glob("notebooks/**/*.py")]
    words = set(re.findall(r"\w+", " ".join(path.read_text("utf-8") for path in scripts)))
    names = set(re.findall(r"`(\w+)` \|$", read("glossary.md"), re.M))
    assert len(names) > 40
    assert names <= words
