"""What a page keeps for its files, when cells are rerun and when headings are reworded."""

import io

import pandas as pd
import pytest

from cvchinook.page import Page
from cvchinook.page import page as page_module
from cvchinook.reporting.former_columns import with_former_columns
from cvchinook.reporting.glossary import TermLinks

ROW = {"quantity": "srr", "group": "hatchery", "run_year": 2010, "estimate": 0.2}


@pytest.fixture
def shown(monkeypatch):
    outputs = []

    def display(bundle, metadata, **options):
        outputs.append(bundle | metadata["cvchinook"])

    monkeypatch.setattr(page_module, "display", display)
    return outputs


def test_an_estimate_given_again_replaces_the_first(shown):
    page = Page()
    page.estimates(ROW, ROW | {"run_year": 2011})
    page.estimates(ROW | {"estimate": 0.3})
    page.finish()
    kept = pd.read_csv(io.StringIO(shown[-1]["estimates"]), index_col="run_year")
    assert kept["estimate"].to_dict() == {2010: 0.3, 2011: 0.2}


def test_labels_change_the_page_and_leave_the_files_headers_alone(shown):
    page = Page(chapter=2)
    table = pd.DataFrame({"Share": [0.5], "Old": [7]})
    for _ in range(2):
        page.table(table, "name", "Caption.", ".0%", labels={"Share": "Proportion", "Old": None})
    page.finish()
    html = shown[1]["text/html"]
    assert "Table 2.1. Caption." in html and "Proportion" in html and "50%" in html
    assert "Share" not in html and "Old" not in html
    assert shown[-1]["tables"]["name"].splitlines()[0].startswith("Share,Old")


def test_a_renamed_column_is_written_under_both_names():
    text = with_former_columns('River,Fish\n"Yuba, lower",5\n', "fall-run", "natural_escapement")
    assert text == 'River,Fish,Tributary\n"Yuba, lower",5,"Yuba, lower"\n'


def test_a_term_is_linked_once_and_only_in_prose():
    links = TermLinks()
    html = links.added_to("<p><code>escapement</code> The escapement is the escapement.</p>")
    assert html.count("glossary.html#term-escapement") == 1
    assert html.startswith("<p><code>escapement</code> The <a")
    assert "<a" not in links.added_to("<p>More escapement.</p>")
