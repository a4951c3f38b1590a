"""Build the whole book, on example and on study data, and read every page in a browser."""

import json
from functools import cache
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import nbformat
import pandas as pd
import pytest

from cvchinook.estimates import COLUMNS
from cvchinook.paths import DATA
from cvchinook.published.agreement import UNEXPLAINED, summary
from cvchinook.reporting.catalog import catalog, chapters
from cvchinook.reporting.plan import plan
from frozen_estimates import assert_same_flags_and_intervals, assert_unchanged

pytestmark = pytest.mark.slow
RELEASED_OUTPUTS = Path(__file__).parents[1] / "releases" / "outputs.json"
LABELS = [job.label for job in plan([], [])]
PAGES = [
    "index.html",
    "scorecard.html",
    "glossary.html",
    "bibliography.html",
    *(f"{x}/index.html" for x in LABELS),
]


@pytest.fixture(scope="module")
def build(tmp_path_factory, command, study_data):
    """Build the book once for each kind of data."""

    @cache
    def built(data):
        if data == "study":
            for report in catalog().values():
                if report.study:
                    study_data(import_module(f"cvchinook.studies.{report.study}"))
        out = tmp_path_factory.mktemp("book") / data
        done = command("report", "--data", data, "--out", out)
        assert done.returncode == 0, done.stderr
        return out

    return built


@pytest.fixture(params=["example", "study"])
def book(request, build):
    return build(request.param)


@pytest.mark.parametrize("label", LABELS)
def test_a_report_is_clean_and_says_what_its_data_are(book, label):
    folder = book / label
    run = json.loads((folder / "run.json").read_text("utf-8"))
    assert run["finding"]
    assert (folder / "figures" / f"{run['headline_figure']['name']}.png").is_file()
    cells = nbformat.read(folder / "notebook.ipynb", as_version=4).cells
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
    estimates = pd.read_csv(folder / "estimates.csv")
    assert list(estimates) == COLUMNS
    assert len(estimates)
    if book.name == "example" or label == "primer":
        assert estimates["flag"].str.contains("simulated").all()
        assert 'class="simulated"' in (folder / "index.html").read_text("utf-8")
    else:
        assert not run["data"]["simulated"]


@pytest.mark.parametrize("label", LABELS)
def test_a_report_gives_its_recorded_estimates(book, label):
    run = json.loads((book / label / "run.json").read_text("utf-8"))
    conventions = run["parameters"].get("conventions", "corrected")
    estimates = pd.read_csv(book / label / "estimates.csv")
    assert_unchanged(label, book.name, conventions, estimates)
    draws = run["parameters"].get("draws", run["parameters"].get("simulations"))
    assert_same_flags_and_intervals(label, book.name, estimates, draws)


def test_every_file_and_column_that_a_release_wrote_is_still_written(build, command, tmp_path):
    book = build("study")
    assert command("report", "fall-status", "-p", "year=2023", "--out", tmp_path).returncode == 0
    lost = []
    for release, files in json.loads(RELEASED_OUTPUTS.read_text("utf-8")).items():
        for name, columns in files.items():
            path = (tmp_path if name.startswith("fall-status-2023") else book) / name
            if not path.is_file():
                lost.append((release, name))
            elif columns:
                lost += [(release, name, each) for each in {*columns} - {*pd.read_csv(path)}]
    assert not lost, "Name a renamed column in data/former-columns.csv, or use `labels=`."


def test_the_scorecard_holds_every_published_number_and_explains_each_miss(book):
    # Each year's edition of an annual report repeats the same comparison.
    paths = sorted(book.glob("*/tables/agreement.csv"))
    by_report = {path.parents[1].name.rstrip("-0123456789"): path for path in paths}
    shown = [pd.read_csv(path) for path in by_report.values()]
    scorecard = (book / "scorecard.html").read_text("utf-8")
    assert UNEXPLAINED not in scorecard
    if book.name == "study":
        listed = sum(len(pd.read_csv(path)) for path in DATA.glob("published/*-agreement.csv"))
        assert sum(map(len, shown)) == listed
        sentences = summary(pd.concat(shown))
        assert sentences in (book / "index.html").read_text("utf-8")
        assert sentences in " ".join((DATA.parent / "README.md").read_text("utf-8").split())


def test_the_chapters_lead_to_one_another_in_order(book):
    names = [chapter.name for chapter in chapters()]
    for before, after in pairwise(names):
        assert f'rel="next" href="../{after}/' in (book / before / "index.html").read_text("utf-8")
        assert f'rel="prev" href="../{before}/' in (book / after / "index.html").read_text("utf-8")


@pytest.mark.parametrize("name", PAGES)
def test_a_page_needs_no_network_and_fits_a_phone(book, browser, name):
    address = (book / name).as_uri()
    # The page's own policy would hide a request by blocking it, so it is set aside here.
    tab = browser.new_page(viewport={"width": 375, "height": 700}, offline=True, bypass_csp=True)
    requests = []
    tab.on("request", lambda request: requests.append(request.url))
    tab.goto(address)
    assert [url for url in requests if not url.startswith("data:")] == [address]
    assert tab.evaluate("document.documentElement.scrollWidth") <= 375
    assert tab.locator("script, details.solution[open]").count() == 0
    assert tab.evaluate("[...document.images].every(image => image.naturalWidth && image.alt)")
    captions = tab.locator("figure:not(.table) > figcaption").all_text_contents()
    assert all(captions)
    prose = " ".join(tab.locator("p, li, td, dd, figcaption").all_inner_texts())
    assert not {"nan", "nan%", "inf", "None", "<NA>"} & {
        word.strip(".,;()") for word in prose.split()
    }
    for link in tab.eval_on_selector_all("a[href]", "links => links.map(link => link.href)"):
        parts = urlsplit(link)
        if parts.scheme == "file":
            target = book / url2pathname(parts.path)
            assert target.exists(), link
            assert not parts.fragment or f'id="{parts.fragment}"' in target.read_text("utf-8"), link
    tab.close()
