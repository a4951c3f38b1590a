"""What release cd8f140 stored opens with today's library, and keeps its meaning."""

import pandas as pd
import pytest

import cvchinook
from cvchinook.studies import any_stock, winter_run
from frozen_estimates import STOCKS, assert_unchanged
from released import files_of, run_release

RELEASE = "cd8f140"
RECONSTRUCT = "reconstruct stock/stock.toml --draws 0 --by release_water"
#: The reports whose input files this release introduced, and the name of each one's folder.
LABELS = {"escapement": "escapement", "fall-status": "fall-status-2026"}

pytestmark = pytest.mark.slow


@pytest.fixture
def recorded():
    return files_of(RELEASE) / "tests" / "frozen"


@pytest.mark.parametrize("name", LABELS)
def test_its_input_files_give_the_recorded_estimates(command, recorded, tmp_path, name):
    run_release(RELEASE, tmp_path, f"data example {name} inputs")
    done = command("report", name, "--data", "inputs", "-p", "draws=20", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    (estimates,) = map(pd.read_csv, tmp_path.glob("reports/*/estimates.csv"))
    assert_unchanged(LABELS[name], "example", "corrected", estimates, folder=recorded)


@pytest.mark.parametrize("stock", STOCKS)
def test_its_stock_files_keep_their_meaning(recorded, study_data, stock):
    study_data(any_stock), study_data(winter_run)
    found = cvchinook.reconstruct(files_of(RELEASE) / "data" / "stocks" / f"{stock}.toml", draws=0)
    assert_unchanged(f"{stock}.toml", "study", "corrected", found.estimates, folder=recorded)


def test_its_reconstruction_is_replaced_by_one_with_the_same_tables(command, tmp_path):
    def read():
        names = ("estimates", "catch", "spawners", "comparison")
        return [pd.read_csv(tmp_path / "reconstruction" / f"{name}.csv") for name in names]

    run_release(RELEASE, tmp_path, "data example stock stock", RECONSTRUCT)
    stored = read()
    assert command(*RECONSTRUCT.split(), cwd=tmp_path).returncode == 0
    for before, now in zip(stored, read(), strict=True):
        assert len(before)
        pd.testing.assert_frame_equal(now[list(before)], before, rtol=1e-9)
