"""Simulated otoliths against their truth, and users' files, sound and faulty."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cvchinook import otolith
from cvchinook.errors import InputError
from cvchinook.otolith.growth import CANDIDATES
from cvchinook.sources import open_data
from cvchinook.studies import otolith as study
from rmis_files import CASES


@pytest.fixture(scope="module")
def example():
    return open_data("example", study)


@pytest.fixture
def tables(example):
    """Three fish, as text, to spoil."""
    whole = {
        name: pd.read_csv(example.folder / f"{name}.csv", dtype=str)
        for name in ("spots", "increments", "angles")
    }
    kept = ["SIM18-N01", "SIM18-N02", "SIM18-H01"]
    return {name: t[t["fish"].isin(kept)].reset_index(drop=True) for name, t in whole.items()}


def load(folder, tables):
    for name, table in tables.items():
        pd.DataFrame(table).to_csv(folder / f"{name}.csv", index=False, encoding="utf-8")
    return study.load(open_data(str(folder), study))


def test_the_example_recovers_its_truth(example):
    inputs, (truth, effects) = study.load(example), study.load_truth(example)
    isoscape = otolith.Isoscape(inputs.freshwater, study.STATED_THRESHOLD)
    transects = otolith.build_transects(inputs.spots)
    fish = otolith.habitat_use(transects, isoscape)
    assert (fish["life_history"].astype(str) == truth["life_history"][fish.index]).mean() > 0.85
    assert (fish["Ocean"] - truth["radius"]).abs().mean() < 10  # a quarter of a spot
    assert list(fish.index[fish["Ocean"].isna()]) == ["SIM16-N02"]
    assert inputs.notes == {"Fewer than 7 spots: left out": ["SIM16-N01"]}
    days = otolith.place_increments(inputs.increments, transects, isoscape)
    assert (otolith.ocean_entry_ages(days, fish["Ocean"])["age"] - truth["age"]).abs().mean() < 4
    records = otolith.growth_records(days, isoscape)
    (model,) = otolith.fit_growth(records, CANDIDATES[:1]).values()
    found = model.coefficients.loc[effects.index]
    assert (found["estimate"] * effects > 0).all()
    unblurred = found.loc[["Origin: hatchery", "Year: 2019"]]
    assert ((unblurred["estimate"] - effects).dropna().abs() < 2 * unblurred["se"]).all()


def test_shuffled_rows_and_a_list_of_hatchery_fish_change_nothing(tmp_path, tables):
    def results(inputs):
        isoscape = otolith.Isoscape(inputs.freshwater, study.STATED_THRESHOLD)
        transects = otolith.build_transects(inputs.spots)
        days = otolith.place_increments(inputs.increments, transects, isoscape)
        return otolith.habitat_use(transects, isoscape), days

    before = results(load(tmp_path, tables))
    tables = {name: table.sample(frac=1, random_state=0) for name, table in tables.items()}
    del tables["spots"]["origin"]
    after = results(load(tmp_path, tables | {"hatchery_fish": {"fish": ["SIM18-H01"]}}))
    for first, second in zip(before, after, strict=True):
        pd.testing.assert_frame_equal(first, second)


def test_exog_two_angles_and_a_removed_voltage_are_understood(tmp_path, tables):
    tables["increments"].loc[0, "day"] = "EXOG"
    tables["angles"].loc[0, "angle"] = "4 (1-2); 7.5 (3-200)"
    tables["spots"].loc[0, "voltage_note"] = "Remove"
    inputs = load(tmp_path, tables)
    first = inputs.increments.query("fish == 'SIM18-N01'")[:4]
    assert_allclose(first[["day", "angle"]], [[0, 4], [1, 4], [2, 7.5], [3, 7.5]])
    assert list(inputs.spots["voltage"].isna()[:2]) == [True, False]


def test_increments_without_spots_are_listed(tmp_path, tables):
    inputs = load(tmp_path, tables | {"spots": tables["spots"].query("fish != 'SIM18-N02'")})
    assert inputs.notes == {"Increments but no usable spots: left out": ["SIM18-N02"]}


@pytest.mark.parametrize(
    ("file", "column", "value", "message"),
    [
        ("spots", "ratio", "7.05", "row 3, column ratio: must be at most"),
        ("spots", "ratio", "0.0705", "row 3, column ratio: must be at least"),
        ("spots", "year", "2001", "row 3, column year: an earlier spot"),
        ("spots", "origin", "hatchery", "row 3, column origin: an earlier spot"),
        ("increments", "day", "1.5", "row 3, column day: must be a whole number"),
        ("increments", "fish", "stray", "row 3, column fish: angles.csv has no angle"),
        ("angles", "angle", "steep", "row 3, column angle: must be degrees"),
        ("angles", "angle", "95", "row 3, column angle: must be under 90"),
    ],
)
def test_a_bad_cell_is_named(tmp_path, tables, file, column, value, message):
    tables[file].loc[1, column] = value
    with pytest.raises(InputError, match=f"{file}.csv, {message}"):
        load(tmp_path, tables)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda spots: spots.drop(columns="origin"), "give hatchery or natural"),
        (lambda spots: spots.assign(radius=spots["radius"].astype(float) / 1000), "in microns"),
        (lambda spots: spots.assign(radius="-" + spots["radius"]), "outward from the core"),
        (lambda spots: spots[:5], "no fish has spots at 7"),
    ],
)
def test_unusable_spots_are_refused(tmp_path, tables, spoil, message):
    with pytest.raises(InputError, match=rf"spots\.csv.*{message}"):
        load(tmp_path, {"spots": spoil(tables["spots"])})


@pytest.mark.parametrize(
    ("habitats", "message"),
    [
        (["Sacramento", "Delta", "ocean"], "row 4, column habitat: the parameter ocean_threshold"),
        (["Sacramento", "Delta", "Delta"], "row 4, column habitat: an earlier row"),
        (["Mill", "Deer", "Delta"], "no row 'Sacramento'"),
    ],
)
def test_a_faulty_isoscape_is_refused(tmp_path, tables, habitats, message):
    isoscape = {"habitat": habitats, "ratio_above": [0.704, 0.706, 0.708]}
    with pytest.raises(InputError, match=message):
        load(tmp_path, tables | {"isoscape": isoscape})


def journeys(inputs):
    isoscape = otolith.Isoscape(inputs.freshwater, study.STATED_THRESHOLD)
    return otolith.habitat_use(otolith.build_transects(inputs.spots), isoscape), isoscape


def test_failed_spots_are_audited_and_their_fish_are_kept():
    inputs = study.load(open_data(str(CASES / "otolith-failed-spots"), study))
    assert list(journeys(inputs)[0]["life_history"]) == [otolith.MAINSTEM] * 6
    assert inputs.audit.set_index("fate")["rows"].to_dict() == {
        "ratio and voltage used": 130,
        "left out: the radius is negative": 1,
        "left out: the ratio is zero or negative": 1,
    }
    assert list(inputs.notes.values()) == [["A0", "A1"]]


@pytest.mark.parametrize(
    ("column", "value", "fate"),
    [
        ("ratio", "-999", "left out: the ratio is zero or negative"),
        ("radius", "", "left out: the radius is blank"),
        ("voltage", "-0.01", "ratio used; voltage negative"),
    ],
)
def test_other_signs_of_a_failed_spot_are_audited(tmp_path, tables, column, value, fate):
    tables["spots"].loc[1, column] = value
    inputs = load(tmp_path, tables)
    assert inputs.audit.set_index("fate").loc[fate, "rows"] == 1
    assert not (inputs.spots[["radius", "ratio", "voltage"]] < 0).any(axis=None)


@pytest.mark.parametrize("lowest", [0, 0.7063], ids=["Lassen", "Feather"])
def test_fish_that_hatched_in_another_river_draw_a_warning(tmp_path, lowest):
    """The Feather River has the Delta's ratio, so its fish never show the Sacramento's."""
    spots = pd.read_csv(CASES / "otolith-born-in-a-tributary" / "spots.csv")
    inputs = load(tmp_path, {"spots": spots.assign(ratio=spots["ratio"].clip(lowest))})
    assert "6 of 6 natural-origin fish do not begin" in study.natal_warning(*journeys(inputs))


def test_fish_that_enter_a_tributary_later_draw_no_warning(example):
    assert not study.natal_warning(*journeys(study.load(example)))


def test_the_study_draws_no_warning_in_any_year(study_data):
    fish, isoscape = journeys(study.load(study_data(study)))
    assert not any(study.natal_warning(group, isoscape) for _, group in fish.groupby("year"))


@pytest.mark.slow
def test_spots_alone_with_their_own_isoscape_make_a_report(tmp_path, tables, command):
    spots = tables["spots"].replace("SIM18-N01", "$<b>^$").drop(columns="voltage")
    short = spots[:3].assign(fish="short")
    isoscape = {"habitat": ["Mill", "Sacramento", "Delta"], "ratio_above": [None, 0.7047, 0.706]}
    load(tmp_path, {"spots": pd.concat([spots, short]), "isoscape": isoscape})
    out = tmp_path / "out"
    done = command("report", "otolith", "--data", tmp_path, "--out", out, "-p", "fish=$<b>^$")
    assert done.returncode == 0, done.stderr
    fish = pd.read_csv(out / "otolith" / "tables" / "fish.csv", index_col="fish")
    assert "Mill entry radius" in fish
    assert fish.loc["short", "notes"] == "Fewer than 7 spots: left out"
    assert "<b>^" not in (out / "otolith" / "index.html").read_text("utf-8")
