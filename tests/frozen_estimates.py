"""The recorded results of every report and bundled stock. `make frozen` runs this file.

``frozen/NAME.csv`` has the point estimates, in a column for each kind of data and set of
conventions. ``frozen/intervals/NAME-DATA.csv`` has the flags and the seeded intervals, with every
parameter at its default. A change that moves one of these must mean to, and its commit says which
rule moved it and by how much.

The files with a release in their name, and ``fall-status-2023.csv``, are for that release's own
notebooks and inputs. This script leaves them alone.
"""

import json
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

import cvchinook
from cvchinook.estimates import KEYS
from cvchinook.reporting.catalog import catalog

FOLDER = Path(__file__).parent / "frozen"
INTERVALS = FOLDER / "intervals"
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


def assert_unchanged(name, data, conventions, estimates, groups=True, folder=FOLDER):
    """Check that the estimates are the recorded ones: none moved, none lost and none new.

    Without ``groups``, the recorded groups of releases are not expected.
    """
    recorded = _by_key(pd.read_csv(folder / f"{name}.csv"))[f"{data} {conventions}"].dropna()
    if not groups:
        recorded = recorded[~recorded.index.get_level_values("group").str.startswith("hatchery: ")]
    both = pd.concat([recorded, _by_key(estimates)["estimate"].dropna()], axis=1)
    tolerance = 1e-6 if name.startswith(_FITTED) else 1e-9
    same = np.isclose(both.iloc[:, 0], both.iloc[:, 1], rtol=tolerance, atol=1e-9)
    assert same.all(), f"If the change is meant, run `make frozen`.\n{both[~same]}"


def assert_same_flags_and_intervals(name, data, estimates, draws):
    """Check the flags exactly, and the intervals as closely as this version of NumPy allows.

    Another version may give other draws from the same seed. A 2.5% quantile of n normal draws has a
    standard error of 0.68/√n times the width of the 95% interval, and the difference of two such
    quantiles has √2 times that. We allow four of those errors. Since some distributions are skewed
    or discrete, one limit in twenty may then differ by more.
    """
    recorded, found = _by_key(pd.read_csv(INTERVALS / f"{name}-{data}.csv")), _by_key(estimates)
    both = recorded.join(found[list(recorded)].add_suffix(" now"), how="outer")
    advice = "If the change is meant, run `make frozen`.\n"
    flags = both[["flag", "flag now"]].astype(object).fillna("")
    assert flags["flag"].equals(flags["flag now"]), advice + str(flags.query("flag != `flag now`"))
    before, now = (both[[f"lower{end}", f"upper{end}"]].to_numpy(float) for end in ("", " now"))
    same = np.isclose(now, before, rtol=1e-4, atol=1e-9, equal_nan=True)
    if np.__version__ == (INTERVALS / "numpy-version.txt").read_text("utf-8").strip():
        assert same.all(), advice + str(both[~same.all(axis=1)])
    else:
        same |= abs(now - before) <= 4 * 0.68 * np.sqrt(2 / draws) * np.diff(before)
        assert same.mean() >= 0.95, advice + str(both[~same.all(axis=1)])


def record_intervals(name, data, estimates):
    table = _by_key(estimates)[["lower", "upper", "flag"]].sort_index()
    table.to_csv(INTERVALS / f"{name}-{data}.csv", float_format="%.6g", lineterminator="\n")
    (INTERVALS / "numpy-version.txt").write_text(f"{np.__version__}\n", "utf-8")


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
        run = json.loads(report.with_name("run.json").read_text("utf-8"))
        usual = catalog()[run["report"]].parameters.get("conventions")
        for data in DATA:
            path = paths[data, usual.default if usual else "corrected"]
            record_intervals(name, data, pd.read_csv(path))


def record_stocks():
    for stock in STOCKS:
        found = {
            ("study", each): cvchinook.reconstruct(stock, conventions=each, draws=0).estimates
            for each in CONVENTIONS
        }
        record(f"{stock}.toml", found)
        record_intervals(f"{stock}.toml", "study", cvchinook.reconstruct(stock).estimates)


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
