"""The steps one at a time: their sum is the single call, and each shows itself."""

from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cvchinook
import toy
from cvchinook import InputError, NaturalRun
from cvchinook.cohort import Sampler, Uncertainty
from cvchinook.cohort.simulate import sample_tags

STOCK = replace(toy.stock(), name="<b>$toy$</b>")
RELEASED = toy.released(STOCK)
RUN = NaturalRun(pd.Series(9000, STOCK.run_years), pd.DataFrame(50, STOCK.run_years, STOCK.ages))


@pytest.fixture(scope="module")
def tags():
    rng = np.random.default_rng(1)
    return sample_tags(toy.simulate(STOCK, recruits=4000, rng=rng).fates, toy.SAMPLING, 0.5, rng)


@pytest.fixture(scope="module")
def steps(tags):
    fish = cvchinook.expand(STOCK, tags)
    hatchery = cvchinook.hatchery_cohorts(fish, RELEASED)
    spawners = cvchinook.natural_spawners(RUN, fish)
    natural = cvchinook.borrow(hatchery, spawners)
    return {"fish": fish, "hatchery": hatchery, "spawners": spawners, "natural": natural}


@pytest.fixture(scope="module")
def result(tags):
    return cvchinook.reconstruct_cohorts(STOCK, tags, RELEASED, natural=RUN, draws=50)


def test_the_steps_give_the_estimates_and_flags_of_the_single_call(steps, result):
    stepwise = cvchinook.quantities(steps["hatchery"], steps["natural"]).estimates()
    columns = stepwise.columns.drop(["mean", "median", "lower", "upper"])
    pd.testing.assert_frame_equal(stepwise[columns], result.estimates()[columns])


def test_a_readers_own_steps_are_resampled_as_the_single_call_does(steps, result):
    def hatchery_alone(fish):
        return {"mine": cvchinook.hatchery_cohorts(fish, RELEASED)}

    own = cvchinook.resample(hatchery_alone, steps["fish"], draws=50)
    assert own.draws["mine"].identical(result.draws["hatchery"])


def test_the_table_of_fish_adds_up_the_tags(steps, tags):
    table = steps["fish"].table()
    fish = (tags["expansion"] / tags["tagged_share"]).groupby(tags["fate"]).sum()
    assert table["tags"].sum() == len(tags)
    assert_allclose(
        table[["landed", "river_catch", "hatchery", "spawning_ground"]].sum(),
        fish[["ocean", "river catch", "hatchery", "spawning ground"]],
    )


@pytest.mark.parametrize("group", ["hatchery", "natural"])
def test_each_month_of_a_brood_starts_with_what_the_last_one_left(steps, group):
    months = steps[group].months(2001)
    left = months.eval("abundance - impact - natural_deaths - matured")
    assert_allclose(left, [*months["abundance"].iloc[1:], 0], atol=1e-9)
    assert (months.index[0], months.index[-1]) == ((2, 2002, 9), (5, 2006, 8))


def test_tags_are_selected_by_a_column_that_was_given_to_expand(tags):
    tags = tags.assign(pond=np.where(tags.index % 2, "upper", "lower"))
    fish = cvchinook.expand(STOCK, tags, by=["pond"])
    alone = cvchinook.expand(STOCK, tags[tags["pond"] == "upper"])
    pd.testing.assert_frame_equal(
        cvchinook.hatchery_cohorts(fish, run_years=STOCK.run_years, pond="upper").table(),
        cvchinook.hatchery_cohorts(alone, run_years=STOCK.run_years).table(),
    )
    with pytest.raises(InputError, match=r"give `expand` by=\['pond'\]"):
        cvchinook.hatchery_cohorts(alone, pond="upper")


@pytest.mark.parametrize("name", ["fish", "hatchery", "spawners", "natural"])
def test_a_step_has_labelled_dimensions_and_shows_its_stocks_name_as_text(steps, name):
    step = steps[name]
    year = "run_year" if name == "spawners" else "brood_year"
    assert {"draw", year, "age"} <= set(step.to_xarray().dims)
    assert "&lt;b&gt;$toy$&lt;/b&gt;" in step._repr_html_()
    assert "point estimates" in repr(step)


def test_a_block_of_draws_says_so_and_is_not_taken_for_a_point_estimate(steps):
    drawn = cvchinook.hatchery_cohorts(steps["fish"].redraw(Sampler(20, Uncertainty())))
    assert "means of 20 draws" in repr(drawn)
    with pytest.raises(ValueError, match="resample"):
        cvchinook.quantities(drawn)


def test_a_result_shows_every_quantity_with_its_title_as_text(result):
    html = result._repr_html_()
    assert "&lt;b&gt;$toy$" in html
    assert all(str(quantity) in html for quantity in result.point["hatchery"])


def test_a_result_made_or_changed_by_hand_gives_its_own_tables(steps, result):
    by_hand = cvchinook.Result(dict(result.point), dict(result.draws), result.flags)
    pd.testing.assert_frame_equal(by_hand.estimates(), result.estimates())
    changed = cvchinook.quantities(steps["hatchery"])
    for datasets in (changed.point, changed.draws):
        datasets["hatchery"]["percent"] = 100 * datasets["hatchery"]["srr"]
    percent, share = (changed.table(name, "hatchery")["estimate"] for name in ("percent", "srr"))
    assert_allclose(percent, 100 * share)


def test_every_quantity_is_drawn_with_all_of_its_estimates(result):
    for quantity, rows in result.estimates().groupby("quantity"):
        figure = result.plot(quantity)
        figure.canvas.draw()
        drawn = [y for panel in figure.axes for line in panel.lines for y in line.get_ydata()]
        assert sorted(drawn) == sorted(rows["estimate"])
        plt.close(figure)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda result, _: result.plot("maturation"), "Did you mean 'maturation_rate'"),
        (lambda result, _: result.plot("srr", run_year=1900), "no estimate of srr"),
        (lambda _, steps: steps["hatchery"].months(1990), "The broods are 2000 to 2004"),
        (lambda _, steps: steps["spawners"].only("female"), "Unknown stratum 'female'"),
        (lambda *_: cvchinook.expand(STOCK, pd.DataFrame()), "no column 'brood_year'"),
    ],
)
def test_a_mistake_is_explained(result, steps, call, message):
    with pytest.raises(InputError, match=message):
        call(result, steps)
