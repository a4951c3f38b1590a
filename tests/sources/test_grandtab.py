"""GrandTab's counts are read as CDFW prints them, and its blanks are never taken for zeros."""

import numpy as np
import pandas as pd
import pytest

from cvchinook.errors import InputError
from cvchinook.examples.grandtab import TRUE_SYNCHRONY
from cvchinook.sources import grandtab, open_data
from cvchinook.studies import introduction


@pytest.mark.parametrize(
    ("runs", "place", "year", "fish"),
    [
        (["fall"], "American River", 2013, 58_228),
        (["fall"], "Upper Sacramento", 2015, 28_659),
        (["fall"], "Coleman Hatchery", 2019, 14_270),
        (["fall"], "Mokelumne Hatchery", 2003, 8_117),
        (["fall", "spring"], "Feather Hatchery", 2016, 22_215),
        (["late-fall"], "Coleman Hatchery", 2022, 2_313),
        (["winter"], "Upper Sacramento", 2019, 7_853),
    ],
)
def test_a_count_is_the_printed_one(study_data, runs, place, year, fish):
    counts = grandtab.counts(study_data(introduction))
    rows = counts.query("run in @runs and place == @place and year == @year")
    assert rows["fish"].sum() == fish


def test_the_main_places_hold_nearly_all_of_the_fall_run_and_never_more(study_data):
    source = study_data(introduction)
    places = grandtab.counts(source).query("run == 'fall'").groupby("year")["fish"].sum()
    proportion = places / grandtab.totals(source).query("run == 'fall'").set_index("year")["fish"]
    assert proportion.max() <= 1.0001
    assert proportion.median() > 0.99


@pytest.fixture
def edited(tmp_path):
    """Return a user's folder of simulated tables, with one cell of the fall run's replaced."""
    introduction.write_example(tmp_path)
    place = grandtab.places().query("place == 'American River'").iloc[0]
    path = tmp_path / f"grandtab_detail_{place['table']}.csv"

    def edit(column, text):
        table = pd.read_csv(path, dtype=str)
        table.loc[0, place["column"] if column == "count" else column] = text
        table.to_csv(path, index=False)
        return grandtab.counts(open_data(str(tmp_path), introduction)).query(
            "place == 'American River'"
        )

    return edit


def test_a_blank_is_a_year_with_no_row_and_a_zero_is_kept(edited):
    assert 1961 not in edited("count", "")["year"].tolist()
    assert edited("count", "0").set_index("year")["fish"][1961] == 0


@pytest.mark.parametrize(
    ("text", "provisional"),
    [
        ("1960", False),
        ("[1960]", True),
        ("Nov 1959 - Apr 1960", False),
        ("[Dec 1959 - Aug 1960]", True),
    ],
)
def test_a_period_belongs_to_its_last_year_and_brackets_mean_provisional(edited, text, provisional):
    assert edited("YEAR", text).set_index("year")["provisional"][1960] == provisional


@pytest.mark.parametrize(
    ("column", "text", "cause"),
    [
        ("YEAR", "last year", "must be a year"),
        ("YEAR", "1962", "the same year"),
        ("count", "-5", "0"),
    ],
)
def test_a_bad_cell_is_refused_by_file_and_row(edited, column, text, cause):
    with pytest.raises(InputError, match=rf"grandtab_detail_\d+\.csv.*row \d.*{cause}"):
        edited(column, text)


def test_the_example_has_the_synchrony_that_it_claims():
    counts = grandtab.counts(open_data("example", introduction)).query("run == 'fall'")
    rivers = np.log(counts.pivot_table("fish", "year", "river", "sum"))
    for years, truth in TRUE_SYNCHRONY.items():
        pairs = rivers.loc[list(years)].corr().to_numpy()[np.triu_indices(rivers.shape[1], 1)]
        # The shared signal's sample variance has a CV of 0.25, which moves the mean by under 0.06.
        assert pairs.mean() == pytest.approx(truth, abs=3 * 0.06)
