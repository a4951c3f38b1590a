"""The status report: its known answers, its incomplete years and its added rows."""

import re
from pathlib import Path
from textwrap import dedent

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cvchinook import InputError
from cvchinook.examples.sacramento_index import simulate
from cvchinook.management import status
from cvchinook.management.objective import OutcomeError
from cvchinook.management.outlook import ANNOUNCED, OURS, SUPPLIED, Outlook
from cvchinook.reporting.plan import plan
from cvchinook.sources import open_data
from cvchinook.studies import fall_status, sacramento_index
from cvchinook.studies.fall_status import presentation

HEADER = "year,escapement,ocean_harvest,river_harvest,jacks"


def outlook(source, year=0, supplied=0, **stated):
    seasons = fall_status.load(source)
    seasons.check(year or seasons.latest, supplied)
    points = fall_status.load_reference_points(source, **stated)
    return Outlook(seasons.table, points, year or seasons.latest, supplied)


@pytest.fixture(scope="module")
def study(study_data):
    return study_data(fall_status)


@pytest.fixture
def folder(tmp_path):
    """Write some files beside a simulated series that ends in 2022, or with no series."""

    def write(series=True, **files):
        if series:
            sacramento_index.as_input(simulate()).to_csv(tmp_path / "sacramento_index.csv")
        for name, lines in files.items():
            (tmp_path / f"{name}.csv").write_text("\n".join(lines), encoding="utf-8")
        return open_data(str(tmp_path), fall_status)

    return write


def test_the_latest_season_takes_the_announced_forecast_and_its_own_cap(study):
    """The limits are those worked in the rule for 2026."""
    now = outlook(study)
    assert (now.year, now.basis, now.forecast.median) == (2026, ANNOUNCED, 392_349)
    assert now.missing == [(2025, "river_harvest"), (2025, "jacks")]
    assert now.allowed == 0.52
    rows = {row["quantity"]: row for row in presentation.estimate_rows(now)}
    assert round(rows["overfishing_limit_escapement"]["estimate"]) == 164_787
    assert round(rows["catch_limit_escapement"]["estimate"]) == 188_328
    assert rows["chance_overfished"]["flag"] == "announced forecast"
    assert outlook(study, f_abc=0.7).allowed == pytest.approx(0.69, abs=0.002)
    assert [now.rule_in(year).maximum_rate for year in (2024, 2025)] == [0.70, 0.52]


def test_our_forecasts_beside_the_announced_ones(study):
    """That of 2025 misses: it would need an index of 103,000 for 2024, and ours is 105,600."""
    now = outlook(study)
    ours = now.record["median"]
    assert ours[2023] == pytest.approx(171_296, abs=1)
    assert ours[2024] == pytest.approx(214_967, rel=0.001)
    gaps = ours / now.seasons["forecast"] - 1
    assert gaps[[2023, 2024]].between(0, 0.01).all()
    assert gaps[2025] == pytest.approx(0.034, abs=0.001)


def test_the_geometric_means_are_the_published_ones(study):
    means = outlook(study).history.loc[2022:, "geometric_mean"]
    assert means.tolist() == pytest.approx([96_613, 95_569, 93_660, 130_200], rel=0.01)


def test_the_stock_was_approaching_an_overfished_condition_in_2009(study):
    now = outlook(study, 2009)
    mean = status.mean_with(now.earlier["escapement"], now.escapement_at(now.allowed))
    assert mean == pytest.approx(89_986, abs=1)
    assert str(presentation.status_tests(now).loc["Approaching overfished", "Result"]) == "True"


def test_the_record_of_plans_gives_the_objective_chapters_risks(study):
    now = outlook(study, 2023)
    error = now.outcome_error
    assert ((now.plans > 1).sum(), len(now.plans)) == (7, 8)
    assert (error.log_mean, error.log_sd) == pytest.approx((0.528, 0.393), abs=0.001)
    chances = now.chances(now.allowed)
    assert chances.loc["objective"].tolist() == pytest.approx([0.5, 0.91], abs=0.005)
    assert chances.loc["minimum_stock", "record"] == pytest.approx(0.73, abs=0.005)
    assert (outlook(study).plans[[2023, 2024]] > 1).all()


@given(st.floats(-1, 1), st.floats(0.05, 1), st.floats(0.05, 0.95))
def test_a_plan_of_the_multiplier_reaches_its_goal_as_often_as_was_asked(mean, sd, wanted):
    error = OutcomeError(mean, sd)
    assert error.chance_below(1000, 1000 * error.multiplier(wanted)) == pytest.approx(1 - wanted)


def test_overfishing_is_judged_by_each_seasons_own_limit(folder):
    rows = [f"{year},35000,60000,5000,9000" for year in (2023, 2024, 2025)]
    now = outlook(folder(seasons=[HEADER, *rows]))
    assert now.overfishing.loc[2023:].tolist() == [False, False, True]  # 65% throughout


def test_a_row_of_counts_gives_its_index_in_fish_or_in_thousands(folder):
    thousands = "year,escapement_thousands,ocean_harvest_thousands,river_harvest_thousands,jacks"
    for lines in ([HEADER, "2023,150000,40000,10000,9000"], [thousands, "2023,150,40,10,9000"]):
        now = outlook(folder(seasons=lines))
        assert (now.year, now.basis) == (2024, OURS)
        assert now.earlier.loc[2023, ["index", "exploitation_rate"]].tolist() == [200_000, 0.25]


def test_a_revised_escapement_keeps_that_years_harvest(folder):
    before = simulate().loc[2022]
    after = outlook(folder(seasons=[HEADER, "2022,99000,,,"])).earlier.loc[2022]
    assert after["index"] - 99_000 == pytest.approx(before["index"] - before["escapement"])


def test_escapement_alone_gives_the_status_and_a_supplied_forecast_the_rest(folder):
    source = folder(seasons=[HEADER, "2023,150000,,,"])
    now = outlook(source)
    assert now.basis is None
    assert [row["quantity"] for row in presentation.estimate_rows(now)] == [
        "escapement_geometric_mean"
    ]
    supplied = outlook(source, supplied=300_000)
    assert (supplied.basis, supplied.forecast.median) == (SUPPLIED, 300_000)
    errors = now.record["error"].dropna()
    assert supplied.forecast.log_error == pytest.approx(np.sqrt((errors**2).mean()))
    with pytest.raises(InputError, match="not thousands"):
        outlook(source, supplied=300)


def test_a_users_reference_points_apply_from_their_season(folder):
    points = ["first_season,f_msy,f_abc,s_msy,msst", "2022,0.6,0.5,900000,800000"]
    now = outlook(folder(reference_points=points))
    assert (now.rule.objective, now.rule_in(2021).objective) == (900_000, 122_000)
    assert now.history.loc[2021:, "status"].eq(status.OVERFISHED).all()
    assert (
        now.history.loc[2020, "status"]
        == outlook(folder(reference_points=points[:1])).history.loc[2020, "status"]
    )


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"seasons": [HEADER, "2023,150.2,40000,0,9000"]}, "row 2, column escapement: .*in fish"),
        ({"seasons": [HEADER, "2023,150000,40.5,0,9000"]}, "column ocean_harvest: .*in fish"),
        ({"seasons": [HEADER, "2023,150000,,,0"]}, "column jacks"),
        ({"seasons": [HEADER, "2023,150000,,,", "2023,,,,900"]}, "row 3, column year"),
        ({"seasons": [HEADER, "2025,150000,,,"]}, "needs the escapement of 2023, 2024"),
        ({"seasons": ["year,escapment,ocean_harvest,river_harvest,jacks"]}, "escapement"),
        (
            {"reference_points": ["first_season,f_msy,f_abc,s_msy,msst", "2027,0.5,0.6,9000,8000"]},
            "f_abc",
        ),
    ],
)
def test_a_bad_row_is_named(folder, files, message):
    with pytest.raises(InputError, match=message):
        outlook(folder(**files))


def test_an_old_copy_of_the_real_series_keeps_its_own_counts_and_gains_the_plans(study, tmp_path):
    sacramento_index.as_input(sacramento_index.load(study)).to_csv(
        tmp_path / "sacramento_index.csv"
    )
    now = outlook(open_data(str(tmp_path), fall_status))
    assert (now.year, now.announced("forecast"), len(now.plans)) == (2023, 169_767, 8)
    assert plan(["fall-status"], [], str(tmp_path))[0].label == "fall-status-2023"


@pytest.mark.parametrize(
    ("year", "forecast", "allowed", "standing", "risks"),
    [
        (2019, 358_974, 0.660, status.OVERFISHED, [0.500, 0.968]),
        (2020, 445_785, 0.700, status.OVERFISHED, [0.412, 0.861]),
        (2021, 253_238, 0.518, status.REBUILT, [0.500, 0.919]),
        (2022, 375_002, 0.675, status.NOT_OVERFISHED, [0.500, 0.910]),
        (2023, 171_296, 0.288, status.NOT_OVERFISHED, [0.500, 0.910]),
        (2024, 214_805, 0.432, status.NOT_OVERFISHED, [0.500, 0.901]),
        (2025, 171_208, 0.287, status.NOT_OVERFISHED, [0.500, 0.917]),
        (2026, 392_349, 0.520, status.NOT_OVERFISHED, [0.184, 0.574]),
    ],
)
def test_every_recent_season_gives_its_recorded_outlook_and_its_tables(
    study, year, forecast, allowed, standing, risks
):
    """The values were recorded from this code, so they detect a change but do not validate it."""
    now = outlook(study, year)
    rows = {row["quantity"]: row["estimate"] for row in presentation.estimate_rows(now)}
    assert rows["index_forecast"] == pytest.approx(forecast, abs=1)
    assert rows["allowable_exploitation_rate"] == pytest.approx(allowed, abs=0.001)
    missing_the_objective = [rows["chance_below_objective"], rows["record_chance_below_objective"]]
    assert missing_the_objective == pytest.approx(risks, abs=0.001)
    assert presentation.in_brief(now)["Status"] == standing.capitalize()
    results = presentation.status_tests(now)["Result"].astype(str)
    assert results["Overfished"] == str(standing == status.OVERFISHED)
    assert (results["Rebuilt"] == "True") == (standing == status.REBUILT)
    assert presentation.reference_table(now).index[-1].endswith(str(year))
    assert presentation.track_record(now).index[-1] == year - 1
    assert presentation.series_table(now).index[-1] == year - 1
    assert (presentation.sources_table(fall_status.load(study).sources, year)["Year"] <= year).all()
    options = presentation.paired_chances(presentation.options(now, [0, now.allowed]))
    assert options["Below objective"].iloc[-1] == "{:.0%} / {:.0%}".format(*missing_the_objective)


def test_a_range_of_years_plans_a_report_for_each(study):
    jobs = plan(["fall-status"], ["year=2019..2026"], "study")
    assert [job.label for job in jobs] == [f"fall-status-{year}" for year in range(2019, 2027)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("year", "sentences"),
    [
        (2020, ["the stock is overfished", "It will be rebuilt if more than"]),
        (
            2023,
            [
                "50% if forecast error is the only source of error, and 91% if plans miss",
                "The announced forecast was 169,767 fish",
                "fishing in the rivers were closed",
            ],
        ),
    ],
)
def test_an_overfished_season_and_a_closed_one_build(study, command, tmp_path, year, sentences):
    options = ["-p", f"year={year}", "-p", "draws=0", "--data", "study", "--out", tmp_path]
    done = command("report", "fall-status", *options)
    assert done.returncode == 0, done.stderr
    page = " ".join((tmp_path / f"fall-status-{year}" / "index.html").read_text("utf-8").split())
    for sentence in sentences:
        assert sentence in page


@pytest.mark.slow
def test_the_guides_rows_and_command_give_the_next_report(study, command, tmp_path):
    guide = (Path(__file__).parents[2] / "docs" / "next-year.md").read_text("utf-8")
    rows = re.search(r"```csv\n(.*?) *```", guide, re.S)[1]
    (tmp_path / "my-seasons").mkdir()
    (tmp_path / "my-seasons" / "seasons.csv").write_text(dedent(rows))
    arguments = re.search(r"^cvchinook (report fall-status .*)", guide, re.M)[1].split()
    done = command(*arguments, "-p", "draws=0", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    rows = pd.read_csv(tmp_path / "reports/fall-status-2027/estimates.csv", index_col="quantity")
    assert pd.isna(rows.loc["index_forecast", "flag"])  # it is our own
    mean = np.cbrt(100_200 * 164_800 * 150_000)
    assert rows.loc["escapement_geometric_mean", "estimate"] == pytest.approx(mean)


@pytest.mark.slow
def test_a_report_with_no_forecast_says_what_is_missing(folder, command, tmp_path):
    folder(seasons=[HEADER, "2023,150000,,,9000"])
    done = command("report", "fall-status", "--data", tmp_path, "--out", tmp_path / "out")
    assert done.returncode == 0, done.stderr
    page = (tmp_path / "out" / "fall-status-2024" / "index.html").read_text("utf-8")
    assert "it needs the ocean harvest of 2023 and the river harvest of 2023" in page
    assert "-p forecast=N" in done.stderr
    assert "-p forecast" not in page
