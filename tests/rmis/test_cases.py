"""Made-up exports with the faults of real ones. Each has a right answer that is known apart."""

from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cvchinook
from rmis_files import audited, fit, largest_error, project, with_rows, write

CASES = Path(__file__).parent / "cases"
RELEASES, RECOVERIES, TRUTH = project()


def run(case, *recoveries, **options):
    files = [CASES / case / name for name in recoveries]
    releases = CASES / case / "releases.csv"
    return cvchinook.reconstruct(releases=releases, recoveries=files, draws=0, **options)


def first(found, quantity, **where):
    return found.result.table(quantity, "hatchery", **where)["estimate"][0]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("case", "both", "right"),
    [
        (
            "overlap-stripped-gear",
            ["recoveries_raw.csv", "recoveries_resaved.csv"],
            ["recoveries_raw.csv"],
        ),
        (
            "revised-record-twice",
            ["recoveries_old.csv", "recoveries_new.csv"],
            ["recoveries_new.csv"],
        ),
        ("overlap-resaved", ["old-through-excel.csv", "new.csv"], ["old.csv", "new.csv"]),
    ],
)
def test_a_fish_in_two_exports_counts_once_as_the_newer_has_it(case, both, right, order):
    pd.testing.assert_frame_equal(run(case, *both[::order]).estimates, run(case, *right).estimates)


def test_revised_records_are_audited_and_the_order_of_the_exports_is_stated():
    found = run("revised-record-twice", "recoveries_*.csv")
    assert audited(found)["left out", "superseded by a revised record in a newer export"] == 2
    note = next(note for note in found.notes if "oldest to newest" in note)
    assert note.index("recoveries_old") < note.index("recoveries_new")


def test_overlapping_exports_without_identifiers_are_refused():
    with pytest.raises(cvchinook.InputError, match="both seem to hold 40 recoveries"):
        run("overlap-resaved", "old-no-id.csv", "new.csv")


def from_exports(folder, *tables):
    releases, *exports = write(folder, releases=RELEASES, **dict(zip("abc", tables, strict=False)))
    return cvchinook.reconstruct(releases=releases, recoveries=exports, draws=0).estimates


@settings(max_examples=8)
@given(st.integers(0, 99))
def test_any_overlap_of_twin_records_counts_each_fish_once(tmp_path_factory, seed):
    twins = pd.concat([RECOVERIES] * 2, ignore_index=True).eval(
        "estimated_number = estimated_number / 2"
    )
    twins = twins.assign(recovery_id=(twins.index + 1).map("{:05}".format)).sample(
        frac=1, random_state=seed
    )
    resaved = twins[:120].assign(recovery_id=twins["recovery_id"].str.lstrip("0") + ".0")
    exports = resaved, twins[40:130], twins[60:]
    assert largest_error(from_exports(tmp_path_factory.mktemp("twins"), *exports), TRUTH) < 1e-10


def test_an_identifier_that_a_spreadsheet_took_for_a_date_is_matched_by_its_record(tmp_path):
    ruined = RECOVERIES.astype({"recovery_id": str})
    ruined.loc[:9, "recovery_id"] = "1-Aug"
    assert largest_error(from_exports(tmp_path, ruined, RECOVERIES), TRUTH) < 1e-10


@pytest.mark.parametrize("numbered", [True, False])
def test_exports_split_by_fishery_lose_nothing(tmp_path, numbered):
    parts = [part for _, part in RECOVERIES.groupby(RECOVERIES["fishery"] == 10)]
    parts = [part.assign(recovery_id=range(len(part)) if numbered else None) for part in parts]
    assert largest_error(from_exports(tmp_path, *parts), TRUTH) < 1e-10


@pytest.mark.parametrize("case", ["mark-default-zero", "mostly-unclipped"])
def test_a_careless_mark_or_a_few_stray_clips_leave_survival_as_it_is(case):
    assert first(run(case, "recoveries.csv"), "early_survival") == pytest.approx(0.0102, abs=5e-5)


def test_a_credible_number_of_unclipped_fish_is_still_left_out():
    releases = RELEASES.assign(cwt_2nd_mark="0000", cwt_2nd_mark_count=25_000)
    releases["non_cwt_1st_mark_count"] -= 25_000
    found = fit(releases, with_rows(RECOVERIES, {"recorded_mark": "0000"}))
    assert audited(found)["left out", "unclipped fish of a partly clipped release"] == 1
    assert largest_error(found.estimates, TRUTH) < 1e-12


def test_december_spawners_under_their_calendar_year_join_their_run():
    careless, careful = (
        run("new-year-escapement", name, birthday_month=1)
        for name in ("recoveries.csv", "by-spec.csv")
    )
    assert first(careless, "maturation_rate", age=2) == pytest.approx(0.118, abs=5e-4)
    assert first(careless, "early_survival") == first(careful, "early_survival")
    assert audited(careless)["repaired", "spawner moved to its run across New Year"] == 125


def test_january_spawners_of_a_fall_run_join_it_unless_the_rules_say_otherwise():
    late = RECOVERIES["fishery"] == 54
    recoveries = RECOVERIES.assign(run_year=RECOVERIES["run_year"] + late)
    recoveries.loc[late, "recovery_date"] = recoveries["run_year"].astype(str) + "0110"
    assert largest_error(fit(RELEASES, recoveries).estimates, TRUTH) < 1e-12
    assert largest_error(fit(RELEASES, recoveries, escapement_by_date=False).estimates, TRUTH) > 0.1


def test_fishery_88_is_juvenile_sampling():
    assert audited(run("fishery-88", "recoveries.csv"))["left out", "juvenile sampling"] == 30
