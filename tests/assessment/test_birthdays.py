"""Every run's birthday, what a wrong one does, and catch at sea of mature fish."""

import tomllib

import pandas as pd
import pytest

import cvchinook
from cvchinook import InputError
from cvchinook.cohort import flags
from cvchinook.rmis.rules import RUNS
from rmis_files import SEA, audited, fit, largest_error, project, values, write

EXACT = 1e-12
MOUTH = "6MO      FRPP"


@pytest.mark.parametrize(
    ("run", "code", "month"),
    [
        ("spring", "6FCSAFEA", 6),
        ("spring", "1F1NE111", 8),
        ("summer", "3F42001", 8),
        ("late-fall", "6FCSABAT", 1),
        ("late-fall", "3F42001", 9),
        ("winter", None, 3),
        ("winter", "5F222", 11),
    ],
)
def test_a_run_takes_the_birthday_that_it_has_in_its_state(run, code, month):
    releases, recoveries, truth = project(birthday=month)
    found = fit(releases.assign(run=RUNS[run], release_location_code=code), recoveries)
    assert found.stock.birthday_month == month
    assert largest_error(found.estimates, truth) < EXACT


def test_late_fall_spawners_found_in_autumn_join_the_run_of_the_new_year():
    releases, recoveries, truth = project(birthday=1)
    early = recoveries["fishery"] == 46
    recoveries.loc[early, "run_year"] -= 1
    recoveries.loc[early, "recovery_date"] = recoveries["run_year"].astype(str) + "1015"
    assert largest_error(fit(releases.assign(run=7), recoveries).estimates, truth) < EXACT


@pytest.mark.parametrize("shift", [-2, -1, 1, 2])
def test_the_effect_of_a_shift_is_that_of_reconstructing_with_that_birthday(shift):
    releases, recoveries, _ = project(birthday=7)
    effects = fit(releases, recoveries, birthday_month=7).birthdays.query("shift == @shift")
    again = values(fit(releases, recoveries, birthday_month=7 + shift, oldest_age=5).estimates)
    assert len(effects) >= 2
    for row in effects.itertuples():
        assert row.median == pytest.approx(again[row.quantity, 2001, row.age])


def test_only_an_assumed_birthday_that_matters_is_flagged():
    def flagged(run, harvest, **stated):
        releases, recoveries, _ = project(birthday=8, harvest=harvest)
        found = fit(releases.assign(run=RUNS[run]), recoveries, **stated)
        return found.estimates["flag"].str.contains(flags.BIRTHDAY_MATTERS).any()

    assert flagged("summer", 0.3)
    assert not flagged("summer", 0.01)
    assert not flagged("summer", 0.3, birthday_month=8)


@pytest.fixture
def terminal_fishery(tmp_path):
    """The hand-projected stock, with half of its spawners caught off the river's mouth instead."""
    releases, recoveries, truth = project()
    caught = recoveries["fishery"] == 50
    recoveries.loc[caught, ["fishery", "recovery_location_code"]] = 10, MOUTH
    recoveries = recoveries.loc[recoveries.index.repeat(25)].assign(recovery_id=None)
    recoveries["estimated_number"] /= 25
    names = {MOUTH: "OFF THE MOUTH", SEA: "OPEN SEA"}
    recoveries["recovery_location_name"] = recoveries["recovery_location_code"].map(names)
    write(tmp_path, releases=releases, recoveries=recoveries)

    def run(entry=""):
        exports = 'format_version = 1\nreleases = "releases.csv"\nrecoveries = "recoveries.csv"\n'
        (tmp_path / "stock.toml").write_text(exports + entry)
        return cvchinook.reconstruct(tmp_path / "stock.toml", draws=0)

    return run, truth


def test_the_suggested_entry_makes_terminal_catch_mature(terminal_fishery):
    run, truth = terminal_fishery
    wrong = run()
    assert largest_error(wrong.estimates, truth) > 0.1
    (entry,) = (note.split("stock file: ")[1] for note in wrong.notes if "terminal_" in note)
    assert tomllib.loads(entry) == {
        "terminal_fisheries": [{"place": ["OFF THE MOUTH"], "month": [9]}]
    }
    found = run(entry)
    assert largest_error(found.estimates, truth) < EXACT
    assert not found.estimates["flag"].str.contains(flags.HOMING).any()
    assert sum(rows for (_, why), rows in audited(found).items() if "terminal" in why) == 400
    assert set(found.catch.query("fishery == 'terminal troll'")["area"]) == {"San Francisco"}


def test_an_entry_acts_in_its_places_and_months_alone(terminal_fishery):
    run, truth = terminal_fishery
    by_code = run('terminal_fisheries = [{ location_code = "6MO", month = [9, 10] }]')
    assert largest_error(by_code.estimates, truth) < EXACT
    idle = run('terminal_fisheries = [{ place = "Off the mouht" }]')
    pd.testing.assert_frame_equal(idle.estimates, run().estimates)
    assert "change nothing: OFF THE MOUHT" in " ".join(idle.notes)
    with pytest.raises(InputError, match="row 2, column location_code"):
        run('terminal_fisheries = [{ place = "A" }, { month = 9 }]')
