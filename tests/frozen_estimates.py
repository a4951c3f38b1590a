"""The recorded point estimates of every report and bundled stock. `make frozen` runs this file.

``frozen/NAME.csv`` has a column for each kind of data and set of conventions. A change that moves
one of its numbers must mean to, and its commit says which rule moved it and by how much.

The files with a release in their name, and ``fall-status-2023.csv``, are for that release's own
notebooks and inputs. This script leaves them alone.
"""

import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

import cvchinook
from cvchinook.estimates import KEYS

FOLDER = Path(__file__).parent / "frozen"
DATA = ("example", "study")
CONVENTIONS = ("published", "corrected")
STOCKS = ("winter-run", "fall-run")
#: These rest on an optimiser, whose last digits differ between processors.
_FITTED = (
    "otolith",
    "objective",
    "forecasting",
    "fall-status",
    "fall-run",
    "life-history",
    "stock",
    "escapement",
)


def _by_key(table):
    return table.astype(dict.fromkeys(KEYS[2:], "Int64")).set_index(KEYS)


def assert_unchanged(name, data, conventions, estimates, groups=True):
    """Check that the estimates are the recorded ones: none moved, none lost and none new.

    Without ``groups``, the recorded groups of releases are not expected.
    """
    recorded = _by_key(pd.read_csv(FOLDER / f"{name}.csv"))[f"{data} {conventions}"].dropna()
    if not groups:
        recorded = recorded[~recorded.index.get_level_values("group").str.startswith("hatchery: ")]
    both = pd.concat([recorded, _by_key(estimates)["estimate"].dropna()], axis=1)
    tolerance = 1e-6 if name.startswith(_FITTED) else 1e-9
    same = np.isclose(both.iloc[:, 0], both.iloc[:, 1], rtol=tolerance, atol=1e-9)
    assert same.all(), f"If the change is meant, run `make frozen`.\n{both[~same]}"


def record(name, estimates):
    """Write one file from tables of estimates by (data, conventions)."""
    columns = {" ".join(key): _by_key(table)["estimate"] for key, table in estimates.items()}
    table = pd.concat(columns, axis=1).dropna(how="all").sort_index()
    table.to_csv(FOLDER / f"{name}.csv", float_format="%.12g", lineterminator="\n")


def record_reports(books):
    """Record the reports in the folders ``books/DATA-CONVENTIONS``."""
    for report in sorted(books.glob("study-corrected/*/estimates.csv")):
        name = report.parent.name
        paths = {
            case: books / "-".join(case) / name / report.name for case in product(DATA, CONVENTIONS)
        }
        record(name, {case: pd.read_csv(path) for case, path in paths.items()})


def record_stocks():
    for stock in STOCKS:
        found = {
            ("study", each): cvchinook.reconstruct(stock, conventions=each, draws=0).estimates
            for each in CONVENTIONS
        }
        record(f"{stock}.toml", found)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for data, conventions in product(DATA, CONVENTIONS):
            options = ["--data", data, "-p", f"conventions={conventions}"]
            out = ["--out", f"{scratch}/{data}-{conventions}"]
            subprocess.run(
                [sys.executable, "-m", "cvchinook", "report", *options, *out], check=True
            )
        record_reports(Path(scratch))
    record_stocks()
