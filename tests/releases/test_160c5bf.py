"""What release 160c5bf stored opens with today's library, and keeps its meaning."""

import json

import pandas as pd
import pytest

import cvchinook
from cvchinook.estimates import KEYS
from cvchinook.studies import any_stock, winter_run
from frozen_estimates import CONVENTIONS, STOCKS, assert_unchanged
from released import ROOT, files_of, run_release

RELEASE = "160c5bf"
EXPORTS = "--releases stock/releases.csv --recoveries stock/recoveries*.csv"

pytestmark = pytest.mark.slow


@pytest.fixture
def release():
    return files_of(RELEASE)


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """A folder in which the release's own library has written each kind of output."""
    return run_release(
        RELEASE,
        tmp_path_factory.mktemp("stored"),
        "data example stock stock",
        "data example winter-run winter-run",
        "data example fall-run fall-run",
        "reconstruct stock/stock.toml --draws 0",
        "report primer stock --data example -p draws=50",
        f"coast {EXPORTS} --draws 0 --out coast",
    )


@pytest.mark.parametrize("conventions", CONVENTIONS)
@pytest.mark.parametrize("stock", STOCKS)
def test_its_stock_files_keep_their_meaning(release, study_data, stock, conventions):
    study_data(any_stock), study_data(winter_run)
    path = release / "data" / "stocks" / f"{stock}.toml"
    found = cvchinook.reconstruct(path, conventions=conventions, draws=0)
    assert_unchanged(f"{stock}.toml-{RELEASE}", "study", conventions, found.estimates)


@pytest.mark.parametrize("name", ["winter-run", "fall-run", "stock"])
def test_its_input_tables_give_the_recorded_estimates(command, stored, tmp_path, name):
    options = ["--data", stored / name, "-p", "conventions=corrected"]
    done = command("report", name, *options, "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    recorded = f"stock-{RELEASE}" if name == "stock" else name  # today's example is another stock
    estimates = pd.read_csv(tmp_path / name / "estimates.csv")
    assert_unchanged(recorded, "example", "corrected", estimates)


def test_its_report_folders_join_the_index_and_can_be_rebuilt(command, stored):
    reports = stored / "reports"
    before = json.loads((reports / "primer" / "run.json").read_text("utf-8"))
    kept = {path: path.read_bytes() for path in (reports / "stock").rglob("*.*")}
    assert command("report", "primer", "-p", "draws=50", cwd=stored).returncode == 0
    assert "stock/index.html" in (reports / "index.html").read_text("utf-8")
    assert {path: path.read_bytes() for path in kept} == kept
    after = json.loads((reports / "primer" / "run.json").read_text("utf-8"))
    assert after.keys() >= before.keys()
    assert after["format_version"] == before["format_version"]


def test_its_reconstruction_is_replaced_by_one_with_the_same_numbers_and_keys(command, stored):
    def read():
        record = json.loads((stored / "reconstruction" / "run.json").read_text("utf-8"))
        return pd.read_csv(stored / "reconstruction" / "estimates.csv"), record

    estimates, record = read()
    assert command("reconstruct", "stock/stock.toml", "--draws", 0, cwd=stored).returncode == 0
    new_estimates, new_record = read()
    whole = estimates[~estimates["flag"].str.contains("incomplete")]
    assert len(whole) > 0.8 * len(estimates)
    assert list(new_estimates) == list(estimates)
    same_rows = whole[KEYS].merge(new_estimates, how="left")
    assert same_rows["estimate"].to_numpy() == pytest.approx(whole["estimate"].to_numpy(), rel=1e-9)
    assert new_record.keys() >= record.keys()
    assert new_record["parameters"].items() >= record["parameters"].items()
    assert new_record["data"].items() >= record["data"].items()


def test_its_coast_folder_opens_and_is_resumed_only_by_the_same_code(command, release, stored):
    def code(root):
        return {path.relative_to(root): path.read_bytes() for path in root.rglob("*.py")}

    before = json.loads((stored / "coast" / "coast.json").read_text("utf-8"))
    done = command("coast", *EXPORTS.split(), "--draws", 0, "--out", "coast", cwd=stored)
    assert done.returncode == 0, done.stderr
    assert ("Resumed" in done.stdout) == (code(release / "lib") == code(ROOT / "lib"))
    assert json.loads((stored / "coast" / "coast.json").read_text("utf-8")).keys() >= before.keys()
