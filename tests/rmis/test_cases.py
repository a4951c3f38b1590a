"""Made-up exports with the faults of real ones. Each has a right answer that is known apart."""

import os
import shutil
import sys

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cvchinook
from cvchinook.rmis import coastwide, read_recoveries
from rmis_files import CASES, audited, fit, largest_error, project, run_case, with_rows, write

RELEASES, RECOVERIES, TRUTH = project()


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
    pd.testing.assert_frame_equal(
        run_case(case, *both[::order]).estimates, run_case(case, *right).estimates
    )


def test_revised_records_are_audited_and_the_order_of_the_exports_is_stated():
    found = run_case("revised-record-twice", "recoveries_*.csv")
    assert audited(found)["left out", "superseded by a revised record in a newer export"] == 2
    note = next(note for note in found.notes if "oldest to newest" in note)
    assert note.index("recoveries_old") < note.index("recoveries_new")


def test_overlapping_exports_without_identifiers_are_refused():
    with pytest.raises(cvchinook.InputError, match="both seem to hold 40 recoveries"):
        run_case("overlap-resaved", "old-no-id.csv", "new.csv")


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
    assert first(run_case(case, "recoveries.csv"), "early_survival") == pytest.approx(
        0.0102, abs=5e-5
    )


def test_a_credible_number_of_unclipped_fish_is_still_left_out():
    releases = RELEASES.assign(cwt_2nd_mark="0000", cwt_2nd_mark_count=25_000)
    releases["non_cwt_1st_mark_count"] -= 25_000
    found = fit(releases, with_rows(RECOVERIES, {"recorded_mark": "0000"}))
    assert audited(found)["left out", "unclipped fish of a partly clipped release"] == 1
    assert largest_error(found.estimates, TRUTH) < 1e-12


def test_december_spawners_under_their_calendar_year_join_their_run():
    careless, careful = (
        run_case("new-year-escapement", name, birthday_month=1)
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
    assert audited(run_case("fishery-88", "recoveries.csv"))["left out", "juvenile sampling"] == 30


def test_wild_fish_are_called_wild_and_keep_their_group():
    found = run_case("wild-called-hatchery", "recoveries.csv")
    assert "Wild fish" in str(found)
    assert "Hatchery fish" not in str(found)
    assert set(found.estimates["group"]) == {"hatchery"}


def test_a_damaged_release_file_is_named_and_the_fates_stay():
    found = run_case("repair-hides-fate", "recoveries.csv")
    assert audited(found) == {("used", "hatchery"): 4, ("used", "ocean catch"): 2}
    assert audited(found, "releases") == {("repaired", "damaged tag code restored"): 1}
    assert any("releases.csv, probably because a spreadsheet" in note for note in found.notes)


def test_repaired_recoveries_keep_their_fates_in_a_table_of_their_own():
    stripped = RECOVERIES.assign(tag_code=RECOVERIES["tag_code"].str.lstrip("0"))
    assert audited(fit(RELEASES, stripped), "fates") == audited(fit(RELEASES, RECOVERIES))


def test_large_numbers_in_the_audit_keep_a_space_between_them():
    found = run_case("audit-columns-collide", "recoveries.csv", hatchery="Alder Hatchery")
    assert " 3 1,800,000,000 13,800,000,000" in str(found)


def test_advice_to_rename_pairs_each_mark_with_its_own_column():
    with pytest.raises(cvchinook.InputError) as refusal:
        run_case("wrong-rename-advice", "recoveries.csv")
    assert "If 'CWTMark1Count' is 'cwt_1st_mark_count'" in str(refusal.value)
    assert "If 'CWTMark2Count' is 'cwt_2nd_mark_count'" in str(refusal.value)


def test_json_is_called_json():
    with pytest.raises(cvchinook.InputError, match=r"recoveries\.json: this is JSON"):
        run_case("api-json", "recoveries.json")


def test_swapped_exports_get_a_hint(tmp_path):
    releases, recoveries = write(tmp_path, a=RELEASES, b=RECOVERIES)
    with pytest.raises(cvchinook.InputError, match="swapped"):
        cvchinook.reconstruct(releases=recoveries, recoveries=releases, draws=0)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow only Unicode names")
def test_a_file_name_need_not_be_utf_8(tmp_path):
    files = write(tmp_path, releases=RELEASES, **{os.fsdecode(b"r\xedo"): RECOVERIES})
    found = cvchinook.reconstruct(releases=files[0], recoveries=files[1], draws=0)
    found.save(tmp_path / "out")
    assert largest_error(pd.read_csv(tmp_path / "out/estimates.csv"), TRUTH) < 1e-6


def test_a_file_over_the_limit_is_refused_before_it_is_hashed(tmp_path, monkeypatch):
    releases, recoveries = write(tmp_path, releases=RELEASES, recoveries=RECOVERIES)
    monkeypatch.setattr("cvchinook.reading.limits.MAX_BYTES", 10)
    monkeypatch.setattr("cvchinook.sources.choice.checksum", pytest.fail)
    with pytest.raises(cvchinook.InputError, match="more than the limit of 10 bytes"):
        cvchinook.reconstruct(releases=releases, recoveries=recoveries, draws=0)


def test_a_stock_file_with_releases_alone_takes_the_coast_s_recoveries(study_data, tmp_path):
    study_data(coastwide)
    with pytest.raises(cvchinook.InputError, match="coastwide study data hold no recovery"):
        cvchinook.reconstruct(CASES / "own-releases-only/stock.toml", draws=0)
    named = cvchinook.reconstruct(hatchery="Spring Cr NFH", run="fall", broods="2010", draws=0)
    real = RELEASES.iloc[[0] * named.tags["tag_code"].nunique()].assign(
        tag_code_or_release_id=named.tags["tag_code"].unique(), brood_year=2010
    )
    write(tmp_path, releases=real)
    shutil.copy(CASES / "own-releases-only/stock.toml", tmp_path)
    found = cvchinook.reconstruct(tmp_path / "stock.toml", draws=0)
    assert found.tags["expansion"].sum() == pytest.approx(named.tags["expansion"].sum(), rel=0.02)


def test_an_agency_is_the_same_in_any_letter_case(tmp_path):
    write(tmp_path, recoveries=RECOVERIES.assign(reporting_agency="wdfw"))
    assert set(read_recoveries([tmp_path / "recoveries.csv"])["reporting_agency"]) == {"WDFW"}
