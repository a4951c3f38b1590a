"""A manager's questions, put to the coastwide study data."""

import re

import pandas as pd
import pytest

import cvchinook
import published
from cvchinook.paths import DATA
from cvchinook.published import agreement, ctc
from cvchinook.rmis import coastwide, places
from cvchinook.rmis.releases import list_stocks
from cvchinook.studies import any_stock, fall_run
from cvchinook.studies.life_history import estimate_fates

FEATHER = "FEATHER R HATCHERY"


@pytest.fixture(scope="module")
def source(study_data):
    return study_data(any_stock)


@pytest.fixture(scope="module")
def feather(source):
    return cvchinook.reconstruct("fall-run", hatchery=FEATHER, by="release_water", draws=0)


@pytest.mark.parametrize(
    ("water", "shares"), [("fresh", [0.090, 0.037, 0.003]), ("marine", [0.300, 0.077, 0.152])]
)
def test_feather_rivers_strays_are_those_of_a_separate_calculation(source, tmp_path, water, shares):
    """That calculation counted only fisheries 50 and 54 as escapement."""
    path = tmp_path / "stock.toml"
    path.write_text("format_version = 1\ncounted_fisheries = [10, 40, 46, 50, 54]")
    found = cvchinook.reconstruct(path, hatchery=FEATHER, run="fall", by="release_water", draws=0)
    ours = found.result.point[f"hatchery: {water}"]["out_of_basin_share"]
    assert ours.sel(brood_year=[2011, 2013, 2016]).to_numpy() == pytest.approx(shares, abs=0.001)


def test_feather_rivers_catch_adds_up_to_its_audit(feather):
    audit = feather.audit.query("table == 'chosen_tags'").set_index("reason")["fish"]
    landed = feather.catch.groupby([feather.catch["group"] == "hatchery", "area"])["landed"].sum()
    for part in (landed[True], landed[False]):
        assert part["Fresh water"] == pytest.approx(audit["river catch"])
        assert part.drop("Fresh water").sum() == pytest.approx(audit["ocean catch"])


def test_catch_per_stray_is_the_life_history_chapters(study_data, feather):
    chapter = estimate_fates(fall_run.load(study_data(fall_run)), draws=0).point["Feather"]["CPS"]
    ours, broods = feather.result.point["hatchery"]["catch_per_stray"], list(range(2007, 2018))
    assert ours.sel(brood_year=broods).to_numpy() == pytest.approx(chapter.sel(brood_year=broods))


def test_the_latest_year_is_projected_and_not_called_absent(feather):
    flag = feather.result.table("srr", "hatchery", run_year=2024)["flag"].item()
    assert "projected" in flag
    assert "absent" not in flag


def test_releases_are_chosen_on_the_coast_without_naming_a_hatchery(source):
    whole = cvchinook.reconstruct(hatchery="Spring Cr NFH", run="fall", broods=2010, draws=0)
    by_code = cvchinook.reconstruct(tag_codes=whole.tags["tag_code"].unique(), draws=0)
    assert len(by_code.tags) == len(whole.tags)


def test_every_runs_spawners_are_found_within_four_months_of_its_birthday(source):
    stocks = list_stocks(coastwide.releases(source)).explode("tag_codes")
    found = coastwide.recoveries(source, columns=["tag_code", "fishery", "recovery_date"])
    found = found[found["fishery"].isin(["50", "54"]) & (found["recovery_date"].str.len() >= 6)]
    found = found.merge(stocks, left_on="tag_code", right_on="tag_codes")
    months_on = (found["recovery_date"].str[4:6].astype(int) - found["birthday_month"] + 3) % 12 - 3
    by_run = months_on.groupby([found["run"], found["state"]]).agg(["size", "median"])
    medians = by_run.loc[by_run["size"] >= 200, "median"]
    assert len(medians) > 15
    assert medians.between(0, 4).all()


def test_nearly_all_ocean_tags_have_an_area(source):
    codes = coastwide.recoveries(source, columns=["recovery_location_code"]).iloc[:, 0]
    areas = places.ocean_area(codes[codes.str[1] == "M"])
    assert set(areas) == set(places.north_to_south()) - {places.UNKNOWN_AREA}
    assert areas.str.contains("not known|across").mean() < 0.02


@pytest.fixture(scope="module")
def pairs(source):
    return ctc.paired_rates()


@pytest.mark.parametrize("key", published.keys("ctc"))
def test_the_committees_rates(pairs, key):
    row = agreement.compare("ctc", ctc.measure(pairs)).loc[key]
    published.assert_as_reported(row)
    stock, age, what = key.split("/")
    theirs = pairs.loc[(pairs["stock"] == stock) & (pairs["age"] == int(age)), "theirs"]
    assert row["published"] == pytest.approx(theirs.median() * (what == "median"), abs=1e-4)


def test_the_terminal_fishery_alone_closes_most_of_elk_rivers_gap(source, tmp_path):
    rates = pd.read_csv(DATA / "published" / "ctc-rates.csv").query("stock == 'ELK'")

    def run(entry):
        path = tmp_path / "elk.toml"
        path.write_text(f'format_version = 1\nhatcheries = "Elk R Hatchery"\nrun = "fall"\n{entry}')
        found = cvchinook.reconstruct(path, draws=0)
        both = found.result.table("maturation_rate", "hatchery", age=4).merge(rates)
        return found, (both["estimate"] - both["maturation_4"]).abs().median()

    found, gap = run("")
    assert gap == pytest.approx(0.17, abs=0.005)
    (entry,) = (note.split("stock file: ")[1] for note in found.notes if "terminal_" in note)
    assert "PORT ORFORD" in entry
    assert run(entry)[1] <= 0.06


def test_the_search_lists_a_stocks_groups_and_a_command_that_works(source, command, tmp_path):
    done = command("stocks", "feather", "river", "spring")
    assert re.search(r"marine +\d{4}-\d{4} +\d+ +[\d,]+", done.stdout)
    assert f'--hatchery "{FEATHER}" --run spring' in done.stdout
    options = ["--hatchery", FEATHER, "--run", "spring", "--draws", 0, "--out", tmp_path]
    assert "birthday on 1 June" in command("reconstruct", *options).stdout
    misspelled = command("stocks", "fether")
    assert misspelled.returncode == 2
    assert f"Did you mean '{FEATHER}'" in misspelled.stderr


@pytest.mark.slow
def test_the_default_report_compares_bay_and_river_in_plain_words(source, command, tmp_path):
    done = command("report", "stock", "--data", "study", "-p", "draws=50", "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    page = re.sub(r'"data:[^"]*"', "", (tmp_path / "stock" / "index.html").read_text("utf-8"))
    assert "River releases compared with Bay releases" in page
    assert "in 2024, the tagged releases produced" in page
    assert not re.search(r"\b6[FM][A-Z]{3}|integrity", page)
