"""Which releases make a stock, what their marks mean, and how gaps are flagged."""

import pandas as pd
import pytest

from cvchinook import InputError
from cvchinook.cohort import flags
from cvchinook.rmis.releases import list_stocks
from rmis_files import RIVER, TAGGED, audited, fit, largest_error, project, values, with_rows

RELEASES, RECOVERIES, TRUTH = project()
CODE = "tag_code_or_release_id"
EXACT = 1e-12


def flagged(found, text, quantity="early_survival"):
    rows = found.estimates[found.estimates["quantity"] == quantity]
    return set(rows.loc[rows["flag"].str.contains(text), "brood_year"])


def test_other_releases_and_their_recoveries_change_nothing():
    others = {
        "another species": {"species": 2},
        "another hatchery": {"hatchery_location_name": "OTHER"},
        "another run": {"run": 1},
        "run not stated": {"run": None},
        "another brood": {"brood_year": 1999},
        "no coded tags": {"cwt_1st_mark_count": 0},
        "fish destroyed (integrity D)": {"study_integrity": "D"},
        "no clipped tags, as in a double-index group": {"cwt_1st_mark": "0"},
    }
    codes = [f"07000{i}" for i in range(len(others))]
    rows = [each | {CODE: code} for each, code in zip(others.values(), codes, strict=True)]
    releases = with_rows(RELEASES, *rows, {CODE: "!0600001", "record_code": "N"})
    recoveries = with_rows(RECOVERIES, *({"tag_code": code} for code in codes))
    choice = {"hatcheries": ("test  creek nfh",), "run": "Fall", "broods": range(2000, 2004)}
    found = fit(releases, recoveries, **choice)
    assert largest_error(found.estimates, TRUTH) < EXACT
    expected = {("left out", why): 1 + (why == "no coded tags") for why in others}
    assert audited(found, "releases") == expected | {("used", "tagged release"): 4}
    assert audited(found)["left out", "its release is left out"] == len(others)


@pytest.mark.parametrize(
    "marks",
    [
        {"cwt_1st_mark_count": 50_000, "cwt_2nd_mark": "5001", "cwt_2nd_mark_count": 200_000},
        {"cwt_1st_mark": "1", "cwt_1st_mark_count": 9_000, "non_cwt_2nd_mark_count": 741_000}
        | {"cwt_2nd_mark": "5000", "cwt_2nd_mark_count": TAGGED, "non_cwt_1st_mark_count": None},
        {"cwt_1st_mark": None, "tag_loss_rate": 0.3},
    ],
)
def test_the_tagged_share_is_clipped_tags_over_all_four_counts(marks):
    assert largest_error(fit(RELEASES.assign(**marks), RECOVERIES).estimates, TRUTH) < EXACT


def test_an_unclipped_fish_is_not_added_to_the_clipped_ones_that_stand_for_it():
    releases = RELEASES.assign(cwt_2nd_mark="0000", cwt_2nd_mark_count=750_000)
    found = fit(
        releases.assign(non_cwt_1st_mark_count=0), with_rows(RECOVERIES, {"recorded_mark": "0000"})
    )
    assert largest_error(found.estimates, TRUTH) < EXACT


def test_a_brood_with_only_unclipped_tags_is_kept_and_flagged():
    found = fit(RELEASES.assign(cwt_1st_mark=["500", "5000", "5000", "5000"]), RECOVERIES)
    assert largest_error(found.estimates, TRUTH) < EXACT
    assert flagged(found, flags.UNCLIPPED) == {2000}


@pytest.mark.parametrize(
    ("releases", "settings", "message"),
    [
        (with_rows(RELEASES, {CODE: "62000"}), {}, "row 4.*count twice"),
        (RELEASES.assign(run=[3, 3, 3, 1]), {}, r"several runs: fall \(3\), spring \(1\)"),
        (RELEASES.drop(columns="run"), {}, "Or give --run"),
        (RELEASES, {"run": "winter"}, "none of those chosen is winter run"),
        (RELEASES, {"run": "autumn"}, "Unknown run 'autumn'"),
        (RELEASES, {"hatcheries": ("test crek",)}, "Did you mean 'TEST CREEK NFH'"),
        (RELEASES.drop(columns="hatchery_location_name"), {"hatcheries": ("A",)}, "a column"),
        (RELEASES, {"broods": range(1980, 1982)}, "Tagged broods: 2000–2003"),
        (RELEASES.assign(**{CODE: list("ABCD")}), {}, r"matches no release \(80\)"),
    ],
)
def test_a_stock_that_cannot_be_made_out_is_refused(releases, settings, message):
    with pytest.raises(InputError, match=message):
        fit(releases, RECOVERIES, **settings)


def test_releases_without_a_run_take_the_one_given():
    found = fit(RELEASES.drop(columns="run"), RECOVERIES, run="fall")
    assert largest_error(found.estimates, TRUTH) < EXACT


def test_broods_cut_off_by_the_years_of_the_recoveries_are_flagged_or_left_out():
    releases, recoveries, truth = project(range(1994, 2010))
    found = fit(releases, recoveries[recoveries["run_year"].between(2001, 2008)])
    assert found.stock.broods == range(1996, 2007)
    assert flagged(found, "incomplete brood") == {1998}
    assert flagged(found, flags.PROJECTED) == {2004, 2005, 2006}
    whole = {key: value for key, value in truth.items() if 1999 <= key[1] <= 2003}
    assert largest_error(found.estimates, whole) < EXACT
    assert ("early_survival", 1997, 0) not in values(found.estimates)
    assert audited(found, "releases")["left out", "brood has not begun to return"] == 3


def test_a_year_with_no_river_recoveries_is_flagged_and_gives_no_rate_of_zero():
    found = fit(RELEASES, RECOVERIES.query("run_year != 2004 or fishery == 10"))
    assert flagged(found, "") == {2003}  # one whole brood is too few to project the others from
    assert ("maturation_rate", 2001, 3) not in values(found.estimates)
    assert "no river recoveries in 2004" in " ".join(found.notes)
    releases, recoveries, _ = project(range(2000, 2008))
    found = fit(releases, recoveries.query("run_year != 2004 or fishery == 10"))
    assert flagged(found, flags.NO_RIVER) == flagged(found, flags.PROJECTED) == {2000, 2001, 2002}


def test_a_silent_hatchery_a_stated_gap_and_yearlings_are_flagged():
    releases = RELEASES.assign(last_release_date=["200204", "20020501", "2003", "20040501"])
    found = fit(releases, RECOVERIES.query("run_year != 2003 or fishery != 50"))
    assert flagged(found, flags.SITE_ABSENT) == {2000, 2001}
    assert flagged(found, flags.LATE_RELEASE) == {2000}
    assert flagged(fit(RELEASES, RECOVERIES, unsampled_years=(2008,)), flags.PROJECTED) == {2003}


def test_a_hatchery_that_falls_silent_is_flagged_in_a_pool_that_it_does_not_dominate():
    """It releases half of the fish, but they survive a tenth as well and return elsewhere."""
    releases = RELEASES.assign(hatchery_location_name="OTHER", **{CODE: "9" + RELEASES[CODE]})
    recoveries = RECOVERIES.query("run_year != 2003 or fishery != 50").replace(RIVER, "6FCSAFEA")
    recoveries = recoveries.assign(tag_code="9" + recoveries["tag_code"], recovery_id=None)
    recoveries["estimated_number"] /= 10
    found = fit(
        pd.concat([RELEASES, releases], ignore_index=True), pd.concat([RECOVERIES, recoveries])
    )
    assert flagged(found, flags.SITE_ABSENT) == {2000, 2001}


def test_a_brood_with_no_release_has_no_estimates():
    releases, recoveries, _ = project([2000, 2001, 2003, 2004])
    estimates = fit(releases, recoveries).estimates
    assert 2002 not in set(estimates["brood_year"].dropna())
    srr = estimates.query("quantity == 'srr'").set_index("run_year")["flag"]
    assert list(srr.index[srr.str.contains(flags.NO_RELEASE)]) == [2005, 2006, 2007]


def test_stocks_are_listed_by_hatchery_and_run():
    releases = with_rows(RELEASES, {CODE: "070000", "run": 1}, {CODE: "!07", "run": 2})
    stocks = list_stocks(releases).set_index("run")
    assert stocks["releases"].to_dict() == {"fall": 4, "spring": 1}
    assert stocks["birthday_month"].tolist() == [9, 6]
