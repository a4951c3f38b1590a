"""Each release's notebooks and documented examples run on today's library.

Their estimates are compared with those that release cd8f140 recorded. Unlike today's records, those
cannot be written again, so the comparison shows that the results have held.
"""

import doctest
from importlib import import_module

import pandas as pd
import pytest

from cvchinook.reporting.build import build
from cvchinook.reporting.catalog import read_report
from cvchinook.reporting.plan import Job
from frozen_estimates import DATA, assert_unchanged
from released import RELEASES, files_of, run_release

pytestmark = pytest.mark.slow
NOTEBOOKS = {"160c5bf": 10, "cd8f140": 11}


@pytest.mark.parametrize("data", DATA)
@pytest.mark.parametrize("release", RELEASES)
def test_its_notebooks_give_the_recorded_estimates(study_data, tmp_path, release, data):
    reports = [read_report(path) for path in sorted(files_of(release).glob("notebooks/**/*.py"))]
    assert len(reports) == NOTEBOOKS[release]
    jobs = []
    for report in reports:
        if report.study and data == "study":
            study_data(import_module(f"cvchinook.studies.{report.study}"))
        values = {name: each.default for name, each in report.parameters.items()} | {"data": data}
        # The fall run's Ricker curves are fitted to the draws, so their estimates need them all.
        if data == "example" and "draws" in values and report.name != "fall-run":
            values["draws"] = 50
        jobs.append(Job(report, values))
    build(jobs, tmp_path)
    for job in jobs:
        assert_unchanged(
            job.label.replace("-0", "-2026"),  # a year of 0 is the latest
            data,
            job.values.get("conventions", "published"),
            pd.read_csv(tmp_path / job.label / "estimates.csv"),
            groups=release != "160c5bf",
            folder=files_of("cd8f140") / "tests" / "frozen",
        )


@pytest.mark.parametrize("release", RELEASES)
def test_its_api_examples_run(release, tmp_path, monkeypatch):
    monkeypatch.chdir(run_release(release, tmp_path, "data example stock example"))
    page = str(files_of(release) / "docs" / "api.md")
    options = {"encoding": "utf-8", "optionflags": doctest.NORMALIZE_WHITESPACE}
    failed, attempted = doctest.testfile(page, module_relative=False, **options)
    assert attempted > 10
    assert not failed
