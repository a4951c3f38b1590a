"""A biologist's own season: whole, partial and faulty folders, and the reports they give."""

import json

import pandas as pd
import pytest

from cvchinook.errors import InputError
from cvchinook.examples.carcass_survey import simulate_season
from cvchinook.studies import carcass_survey


@pytest.fixture(scope="module")
def tables():
    season = simulate_season(2023, seed=1)
    del season["truth"]
    return {name: table.astype(str).reset_index(drop=True) for name, table in season.items()}


@pytest.fixture
def load(tables, tmp_path):
    """Load the season of 2023, with some tables replaced or, if None, left out."""

    def load_with(year=2023, **changed):
        for name, table in (tables | changed).items():
            if table is not None:
                table.to_csv(tmp_path / f"{name}.csv", index=False)
        return carcass_survey.load(carcass_survey.open_season(str(tmp_path), year), year)

    return load_with


def test_a_new_season_follows_the_printed_years(load, tables):
    season = load()
    assert list(season.runs.index) == list(range(2001, 2024))
    assert list(season.runs["source"]) == ["printed"] * 22 + ["computed"]
    fish = tables["carcasses"].drop_duplicates().query("condition == 'Fresh'")
    tagged = fish["cwt_tag"].str.startswith("99", na=False)
    assert season.totals.fresh_hatchery == ((fish["clip"] == "Clipped") | tagged).sum()
    assert set(season.carcasses["set_aside"]) == {"", "repeat", "jumpstart", "other run"}


def test_without_totals_the_records_are_still_tabled(load):
    season = load(season_totals=None, tag_counts=None)
    assert (season.totals, season.tags, season.cutoffs_assumed) == (None, None, True)
    assert season.runs.index.max() == 2022
    assert season.ages.loc[2023].xs("both", level="sex")["age_2"].isna().tolist() == [True, False]


def test_without_records_the_totals_are_still_expanded(load, tables):
    season = load(carcasses=None, season_totals=tables["season_totals"].assign(fresh_hatchery=90))
    assert season.records is None
    assert season.runs.loc[2023, "hatchery_run"] > 0


def test_counts_lost_zeros_and_rows_without_disc_tags(load, tables):
    row = tables["carcasses"][:1].assign(clip="Clipped", cwt_tag="55881", disctag="NA", count=3)
    tags = tables["tag_counts"][:1].assign(tag_code="055881", brood_year=2020)
    season = load(carcasses=pd.concat([row, row]), tag_counts=tags)
    assert list(season.records["age"]) == [3] * 6


@pytest.mark.parametrize(
    ("name", "column", "value", "cause"),
    [
        ("carcasses", "forklength", "74", "millimeters"),
        ("carcasses", "clip", "Yes", "must be one of"),
        ("carcasses", "surveydate", "soon", "date"),
        ("season_totals", "in_river_run", "99999", "more than total_run"),
        ("season_totals", "fresh_carcasses", "0", "at least 1"),
        ("season_totals", "fresh_hatchery", "5000", "more than fresh_carcasses"),
        ("season_totals", "non_fresh_carcasses", "5000", "more than carcasses_observed"),
        ("season_totals", "hatchery_broodstock", "5000", "more than total_run less"),
        ("season_totals", "pnob", "40", "at most 1"),
        ("season_totals", "male_cutoff", "680", "at most 100"),
        ("tag_counts", "brood_year", "2023", "2 to 5 years"),
        ("tag_counts", "tagged_clipped", "0", "must have been clipped"),
    ],
)
def test_a_fault_is_named_by_file_row_and_column(load, tables, name, column, value, cause):
    table = tables[name].copy()
    table.loc[0, column] = value
    with pytest.raises(InputError, match=rf"{name}\.csv, row 2, column {column}: .*{cause}"):
        load(**{name: table})


def test_a_folder_says_which_years_it_covers(load):
    with pytest.raises(InputError, match=r"no data for 2022.*cover 2023.*-p year=2023"):
        load(2022)


def test_an_empty_folder_says_what_it_needs(load, tables):
    with pytest.raises(InputError, match=r"no carcasses\.csv"):
        load(**dict.fromkeys(tables))


@pytest.mark.slow
def test_the_default_report_needs_no_download(command, tmp_path):
    empty = {"CVCHINOOK_MIRROR": "", "CVCHINOOK_CACHE": tmp_path / "cache"}
    done = command("report", "carcass-survey", "--out", tmp_path / "out", **empty)
    assert done.returncode == 0, done.stderr
    folder = tmp_path / "out" / "carcass-survey-2022"
    assert not json.loads((folder / "run.json").read_text("utf-8"))["data"]["simulated"]
    estimates = pd.read_csv(folder / "estimates.csv", index_col=["quantity", "group"])
    run = estimates.loc["run_size", "hatchery"]
    assert run["lower"] < round(run["estimate"]) == 642 < run["upper"]
    page = (folder / "index.html").read_text("utf-8")
    for finding in ("USFWS reports a PNI of 0.86", "40.3%", "may be too high", "therefore 0.74"):
        assert finding in page


@pytest.mark.slow
def test_only_the_sections_that_need_the_totals_are_left_out(command, load, tmp_path):
    load(season_totals=None)
    out = tmp_path / "out"
    done = command("report", "carcass-survey", "-p", "year=2023", "--data", tmp_path, "--out", out)
    assert done.returncode == 0, done.stderr
    page = (out / "carcass-survey-2023" / "index.html").read_text("utf-8")
    assert "genetic influence</h2>" not in page
    assert "Timing</h2>" in page
    assert page.count("Without the season's totals") == 1
    assert "They need season_totals.csv" in done.stderr
    figures = {path.stem for path in (out / "carcass-survey-2023" / "figures").iterdir()}
    assert figures >= {"timing", "river_miles", "lengths", "sex_ratio", "prespawn_mortality"}
