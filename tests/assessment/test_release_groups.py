"""Choosing releases and comparing groups of them, on cohorts projected by hand."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cvchinook
from cvchinook import InputError
from cvchinook.assessment.comparison import against
from cvchinook.cohort import flags
from rmis_files import MATURATION, audited, fit, largest_error, project, values, write

CODE = "tag_code_or_release_id"
EXACT = 1e-12
LATE = {2: 0.02, 3: 0.3, 4: 0.9, 5: 1.0}
RIVER_RELEASES, RIVER_RECOVERIES, RIVER_TRUTH = project(range(2000, 2005))
BAY_RELEASES, BAY_RECOVERIES, BAY_TRUTH = project(range(2002, 2007), maturation=LATE, harvest=0.15)
RELEASES = pd.concat(
    [
        RIVER_RELEASES.assign(
            release_location_code="6FCSABAT CNFH",
            last_release_date=(RIVER_RELEASES["brood_year"] + 1).astype(str),
            release_strategy="VR",
        ),
        BAY_RELEASES.assign(
            release_location_code="6MOSFSPB NET",
            last_release_date=(BAY_RELEASES["brood_year"] + 2).astype(str),
            **{CODE: "07" + BAY_RELEASES[CODE].str[2:]},
        ),
    ],
    ignore_index=True,
)
RECOVERIES = pd.concat(
    [RIVER_RECOVERIES, BAY_RECOVERIES.assign(tag_code="07" + BAY_RECOVERIES["tag_code"].str[2:])],
    ignore_index=True,
).assign(recovery_id=lambda rows: rows.index)


def of_group(found, name):
    return found.estimates[found.estimates["group"] == name].assign(group="hatchery")


@pytest.fixture
def files(tmp_path):
    releases, recoveries = write(tmp_path, releases=RELEASES, recoveries=RECOVERIES)
    return {"releases": releases, "recoveries": recoveries, "draws": 0}


@pytest.mark.parametrize(
    ("choice", "truth"),
    [
        ({"where": {"release_water": "fresh"}}, RIVER_TRUTH),
        ({"where": "Release Water=MARINE"}, BAY_TRUTH),
        ({"where": ["release_age=yearling", "species=01"]}, BAY_TRUTH),
        ({"where": {"release_strategy": "vr", "release_water": ["fresh", "marine"]}}, RIVER_TRUTH),
        ({"where": {"release_strategy": "not stated"}}, BAY_TRUTH),
        ({"tag_codes": [f"7{brood}" for brood in range(2002, 2007)]}, BAY_TRUTH),
    ],
)
def test_chosen_releases_give_their_own_truth_and_the_rest_are_audited(files, choice, truth):
    found = cvchinook.reconstruct(**files, **choice)
    assert largest_error(found.estimates, truth) < EXACT
    assert audited(found, "releases")["left out", "not among the releases chosen"] == 5
    assert found.stock.name.endswith(")")


@pytest.mark.parametrize(
    "text", ["062000\n062001\n", "62000, 62001", "note,Tag Code\na,062000\nb,62001\n"]
)
def test_tag_codes_come_from_a_list_or_a_table(files, tmp_path, text):
    (tmp_path / "codes.csv").write_text(text)
    found = cvchinook.reconstruct(**files, tag_codes=tmp_path / "codes.csv")
    assert set(found.tags["tag_code"]) == {"062000", "062001"}
    assert any(name.endswith("codes.csv") for name in found.record["data"]["checksums"])


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"where": "release_water=marin"}, "Did you mean 'marine'"),
        ({"where": "release_strategy=zzz"}, "commonest values are 'VR', 'not stated'"),
        ({"where": "release_watr=fresh"}, "Did you mean 'release_water'"),
        ({"where": "release_water"}, "COLUMN=VALUE"),
        ({"where": {"release_water": []}}, "COLUMN=VALUE"),
        ({"where": ["release_water=fresh", "release_age=yearling"]}, "no release is left"),
        ({"by": "release_stage"}, "no column 'release_stage'"),
        ({"tag_codes": ["062000", "123456"]}, "1 of the tag codes .* '123456'"),
        ({"tag_codes": []}, "empty"),
        ({"tag_codes": "none.txt"}, "no such file"),
    ],
)
def test_a_choice_that_cannot_be_met_is_refused_with_a_hint(files, choice, message):
    with pytest.raises(InputError, match=message):
        cvchinook.reconstruct(**files, **choice)


def test_each_group_has_its_own_truth_and_broods_and_the_pool_is_unchanged():
    found = fit(RELEASES, RECOVERIES, by="release_water")
    assert found.groups == ["hatchery: fresh", "hatchery: marine"]
    for name, truth in zip(found.groups, (RIVER_TRUTH, BAY_TRUTH), strict=True):
        rows = of_group(found, name)
        assert largest_error(rows, truth) < EXACT
        assert set(rows["brood_year"].dropna()) == {brood for _, brood, _ in truth}
    alone = fit(RELEASES, RECOVERIES).estimates
    pd.testing.assert_frame_equal(of_group(found, "hatchery"), alone)


def test_a_flag_on_one_groups_releases_stays_with_that_group():
    found = fit(RELEASES, RECOVERIES, by="release_age")
    late = found.estimates[found.estimates["flag"].str.contains(flags.LATE_RELEASE)]
    assert set(late["group"]) == {"hatchery", "hatchery: yearling"}


def test_a_small_group_that_is_caught_but_never_returns_is_flagged():
    lost = RECOVERIES["tag_code"].str.startswith("07")
    recoveries = RECOVERIES[~lost | (RECOVERIES["fishery"] == 10)].copy()
    recoveries.loc[lost, "estimated_number"] /= 20
    found = fit(RELEASES, recoveries, by="release_water")
    rates = of_group(found, "hatchery: marine").query("quantity == 'early_survival'")
    assert rates.set_index("brood_year")["flag"].loc[2002:2004].str.contains("far fewer").all()
    assert found.comparison.empty


def many_tags(recoveries):
    return recoveries.loc[recoveries.index.repeat(10)].assign(
        estimated_number=lambda rows: rows["estimated_number"] / 10, recovery_id=None
    )


def test_groups_are_compared_within_shared_broods_and_from_the_same_draws(tmp_path):
    paths = write(tmp_path, releases=RELEASES, recoveries=many_tags(RECOVERIES))
    found = cvchinook.reconstruct(
        releases=paths[0], recoveries=paths[1], by="release_water", draws=200
    )
    rows = found.comparison.query("quantity == 'maturation_rate' and age == 3")
    (row,) = rows.itertuples()
    assert (row.brood_years, row.broods_higher, row.broods_lower) == ("2002–2004", 3, 0)
    assert row.difference == pytest.approx(MATURATION[3] - LATE[3])
    assert 0 < row.lower < row.difference < row.upper
    (turned,) = against(rows, "hatchery: marine", "hatchery: fresh").itertuples()
    assert (turned.lower, turned.difference, turned.broods_higher) == (
        -row.upper,
        -row.difference,
        0,
    )
    draws = {name: each["returns"].fillna(0) for name, each in found.result.draws.items()}
    assert np.allclose(draws["hatchery"], draws["hatchery: fresh"] + draws["hatchery: marine"])


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from("ABC"), min_size=10, max_size=10))
def test_however_releases_are_grouped_their_fish_add_up_to_the_pool(labels):
    found = fit(RELEASES.assign(pond=labels), RECOVERIES, by="pond")
    counts = found.estimates.query("quantity in ['ocean_catch', 'returns', 'ocean_abundance']")
    totals = counts.groupby([counts["group"] == "hatchery", "quantity"])["estimate"].sum()
    assert totals[True].to_numpy() == pytest.approx(totals[False].to_numpy())
    landed = found.catch.groupby(found.catch["group"] == "hatchery")["landed"].sum()
    assert landed[True] == pytest.approx(landed[False])


def test_a_brood_pooled_with_untagged_fish_gives_each_group_its_part_of_them():
    untagged = RELEASES.iloc[[3]].assign(**{CODE: "!01", "cwt_1st_mark_count": 0})
    releases = pd.concat([RELEASES, untagged], ignore_index=True)
    rule = pd.DataFrame({"rule": ["pool brood"], "place": "TEST CREEK NFH", "year": 2003})
    found = fit(releases, RECOVERIES, by="release_water", adjustments=rule)
    for name in found.groups:
        assert values(of_group(found, name))["early_survival", 2003, 0] == pytest.approx(0.02)


def test_a_stock_file_chooses_alike_whether_or_not_its_rules_need_every_tag(files, tmp_path):
    (tmp_path / "codes.txt").write_text("072002 072003 062003")
    start = 'format_version = 1\ntag_codes = "codes.txt"\nby = "release_age"\n'
    for rule in ("", 'blank_expansions = "similar"\n'):
        (tmp_path / "stock.toml").write_text(f'{start}{rule}[where]\nrelease_water = "marine"\n')
        found = cvchinook.reconstruct(tmp_path / "stock.toml", **files)
        truth = {key: value for key, value in BAY_TRUTH.items() if key[1] <= 2003}
        assert found.stock.broods == range(2002, 2004)
        assert largest_error(of_group(found, "hatchery: yearling"), truth) < EXACT
        assert "nothing to compare" in " ".join(found.notes)


def test_returns_without_tag_codes_flag_the_groups_that_lack_them():
    unreported = RECOVERIES.query("run_year != 2006 or fishery != 50")
    supplied = {f"{kind}_{age}": [500.0] for kind in ("tagged", "fish") for age in range(2, 6)}
    returns = pd.DataFrame({"run_year": 2006, "place": "TEST CREEK NFH"} | supplied)
    named = unreported.assign(recovery_location_name="TEST CREEK NFH")
    for choice, group in (
        ({"by": "release_age"}, "hatchery: yearling"),
        ({"where": "release_age=yearling"}, "hatchery"),
    ):
        rows = of_group(fit(RELEASES, named, hatchery_returns=returns, **choice), group)
        survival = rows.query("quantity == 'early_survival' and brood_year == 2003")
        assert flags.SITE_ABSENT in survival["flag"].item()
    survey = pd.DataFrame({"brood_year": [2003], "age": 3, "expansion": 1.0, "fish_per_tag": 4.0})
    for choice in ({"by": "release_age"}, {"where": "release_age=yearling"}):
        with pytest.raises(InputError, match="which release"):
            fit(RELEASES, RECOVERIES, spawning_ground_tags=survey, **choice)


def test_the_command_writes_the_groups_and_keeps_their_names_as_text(command, tmp_path):
    releases = RELEASES.assign(pond=["=1+1"] * 5 + ["B"] * 5)
    write(tmp_path, releases=releases, recoveries=many_tags(RECOVERIES))
    options = ["--releases", "releases.csv", "--recoveries", "recoveries.csv", "--draws", 20]
    choices = ["--where", "release_age=yearling", "--where", "release_age=subyearling"]
    done = command("reconstruct", *options, *choices, "--by", "pond", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "A is hatchery: =1+1, and B is hatchery: B" in done.stdout
    out = tmp_path / "reconstruction"
    assert set(pd.read_csv(out / "comparison.csv")["versus"]) == {"hatchery: B"}
    assert set(pd.read_csv(out / "catch.csv")["group"]) == {
        "hatchery",
        "hatchery: =1+1",
        "hatchery: B",
    }
    recorded = json.loads((out / "run.json").read_text())["parameters"]
    assert recorded["where"] == {"release_age": ["yearling", "subyearling"]}


def test_a_file_of_ones_own_beside_an_earlier_releases_output_is_kept(files, tmp_path):
    out = tmp_path / "out"
    out.mkdir()
    (out / "run.json").write_text('{"command": "reconstruct"}')
    (out / "catch.csv").write_text("mine")
    with pytest.raises(InputError, match=r"catch\.csv is not from an earlier reconstruction"):
        cvchinook.reconstruct(**files, out=out)
    assert (out / "catch.csv").read_text() == "mine"
