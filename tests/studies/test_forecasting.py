"""The forecasting study: published numbers, simulated truth, and the years a report may use."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import published
from cvchinook.cohort import CORRECTED, PUBLISHED
from cvchinook.errors import InputError
from cvchinook.examples.sacramento_index import simulate
from cvchinook.published import agreement
from cvchinook.sources import open_data, write_example
from cvchinook.studies import fall_run, forecasting, sacramento_index


@pytest.fixture(scope="module")
def real(study_data):
    source = study_data(forecasting)
    series = forecasting.load(source)
    return source, series, forecasting.load_tags(source, series).vital_rates(PUBLISHED)


@pytest.fixture(scope="module")
def verdicts(real):
    source, _, rates = real
    return agreement.compare("forecasting", forecasting.measure(source, rates))


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    write_example(forecasting, folder)
    return folder


def series_folder(folder, series):
    """Make a user's folder that holds the series and nothing else."""
    folder.mkdir(exist_ok=True)
    sacramento_index.as_input(series).to_csv(folder / "sacramento_index.csv", encoding="utf-8")
    return open_data(str(folder), forecasting)


@pytest.mark.parametrize("key", published.keys("forecasting"))
def test_published_number(verdicts, key):
    published.assert_as_reported(verdicts.loc[key])


def test_the_real_forecast_follows_maturation_less_than_the_published_errors(real):
    """The last two values are unpublished, and are recorded to detect a change."""
    errors = forecasting.errors_and_maturation(*real[1:])
    assert list(errors.index) == list(range(2001, 2020))
    assert list(errors.corr()["maturation"])[1:] == pytest.approx([-0.45, -0.58, -0.16], abs=0.01)


def test_our_reconstruction_gives_back_the_hatchery_rows_of_the_published_table(real):
    printed = forecasting.published_model()
    ours = forecasting.refitted_model(printed, real[2])
    assert ours.releases == pytest.approx(printed.releases, rel=1e-4)
    assert ours.past_impact == pytest.approx(printed.past_impact, abs=0.01)
    for age in (2, 3, 4):
        key = "hatchery", age
        assert ours.maturation[key].mean == pytest.approx(printed.maturation[key].mean, abs=0.01)


def test_the_refit_recovers_simulated_rates_and_declines_too_few_broods(example):
    source = open_data(str(example), forecasting)
    tags = forecasting.load_tags(source, forecasting.load(source))
    rates = tags.vital_rates(CORRECTED)
    model = replace(forecasting.published_model(), natural_share=0.4)
    ours = forecasting.refitted_model(model, rates)
    truth = fall_run.load_truth(source).query("group == 'hatchery'")
    truth = truth[truth["brood_year"].isin(tags.complete_broods)]
    means = truth.groupby(["quantity", "age"])["truth"].mean()
    for age in (2, 3):
        expected = means["maturation_rate", age]
        assert ours.maturation["hatchery", age].mean == pytest.approx(expected, rel=0.05)
    assert ours.past_impact[0] == pytest.approx(means["ocean_impact_rate", 3], rel=0.05)
    assert ours.natural_share == 0.4
    two_broods = {name: each.isel(brood_year=[-2, -1]) for name, each in rates.items()}
    assert forecasting.refitted_model(model, two_broods) is None


@pytest.mark.parametrize(
    ("year", "message"),
    [
        (2024, r"sacramento_index\.csv: the series ends in 2022.* Add the row for 2023,"),
        (2026, "Add the rows for 2023 to 2025"),
        (1992, "needs the 10 rows for 1982 to 1991, but the series begins in 1983"),
    ],
)
def test_a_year_outside_the_series_names_the_missing_rows(tmp_path, year, message):
    source = series_folder(tmp_path, simulate())
    with pytest.raises(InputError, match=message):
        forecasting.load_before(source, year)


def test_the_chapter_refuses_a_series_too_short_to_test(tmp_path):
    with pytest.raises(InputError, match="needs 13 years of data; there are 12"):
        forecasting.load(series_folder(tmp_path, simulate()[:12]))


def test_only_the_real_series_borrows_the_study_tags(real, tmp_path):
    source = series_folder(tmp_path, real[1])
    tags = forecasting.load_tags(source, forecasting.load(source), before=2015)
    assert "come from the study data" in forecasting.about_tags(tags)
    assert tags.inputs.run_years[-1] == 2014
    assert any(name.endswith("scale ages.csv") for name in source.checksums)
    source = series_folder(tmp_path, simulate())
    assert forecasting.load_tags(source, forecasting.load(source)) is None


def report(command, folder, out, *parameters):
    """Build the status report, and return the text of its estimates and tables."""
    options = [part for each in parameters for part in ("-p", each)]
    done = command("report", "fall-status", "--data", folder, "--out", out, *options)
    assert done.returncode == 0, done.stderr
    return {
        path.relative_to(out).as_posix(): path.read_text("utf-8") for path in out.rglob("*.csv")
    }


@pytest.fixture(scope="module")
def report_2016(command, example, tmp_path_factory):
    return report(command, example, tmp_path_factory.mktemp("out"), "year=2016", "draws=20")


@pytest.mark.slow
def test_the_status_uses_nothing_from_its_year_or_later(command, example, report_2016, tmp_path):
    """Scramble every later row of every file: the estimates and tables must not change."""
    year, random = 2016, np.random.default_rng(0)
    scrambled = shutil.copytree(example, tmp_path / "scrambled")
    changes = {
        "sacramento_index": ("year", ["jacks", "index_thousands", "exploitation_percent"]),
        "releases": ("brood_year", ["cwt_1st_mark_count"]),
        "recoveries": ("run_year", ["estimated_number", "length"]),
        "size_limits": ("year", ["size_limit"]),
        "release_mortality": ("year", ["release_mortality"]),
        "river_escapement": ("run_year", ["fish"]),
        "hatchery_escapement": ("run_year", ["fish"]),
        "hatchery_returns": ("run_year", ["fish_3"]),
        "scales": ("run_year", []),
        "adjustments": ("year", []),
    }
    for name, (dated, columns) in changes.items():
        path = scrambled / f"{name}.csv"
        table = pd.read_csv(path, dtype=str, keep_default_na=False)
        later = pd.to_numeric(table[dated]) >= year
        for column in columns:
            values = pd.to_numeric(table.loc[later, column])
            values = values * random.uniform(1.02, 1.1, len(values))
            table.loc[later, column] = values.astype(str).fillna("")
        (table if columns else table[~later]).to_csv(path, index=False, encoding="utf-8")

    assert report(command, scrambled, tmp_path / "out", "year=2016", "draws=20") == report_2016
    assert "\nsrr,total,,2015," in report_2016["fall-status-2016/estimates.csv"]


@pytest.mark.slow
def test_a_reports_own_series_and_one_more_row_give_the_next(command, report_2016, tmp_path):
    """With nine rows kept, this is also the shortest series that a report accepts."""
    header, *rows = report_2016["fall-status-2016/tables/sacramento_index.csv"].splitlines()
    lines = [header, *rows[-9:], "2016,20000,100,5,10,simulated"]
    (tmp_path / "sacramento_index.csv").write_text("\n".join(lines), encoding="utf-8")
    report(command, tmp_path, tmp_path / "out", "year=2017")

    folder = tmp_path / "out" / "fall-status-2017"
    ours = pd.read_csv(folder / "estimates.csv", index_col="quantity")["estimate"]
    earlier = simulate().loc[2014:2015, "escapement"].prod()
    assert ours["escapement_geometric_mean"] == pytest.approx(np.cbrt(earlier * 90_000), rel=1e-3)
    left = ours["index_forecast"] * (1 - ours["allowable_exploitation_rate"])
    assert ours["expected_escapement"] == pytest.approx(left, rel=1e-4)
    page = " ".join((folder / "index.html").read_text("utf-8").split())
    assert "not an official product" in page
    assert "Spawners lost to fishing" not in page
