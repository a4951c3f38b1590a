"""Reading the Sacramento Index series, as users bring it."""

import pandas as pd
import pytest

from cvchinook.errors import InputError
from cvchinook.examples.sacramento_index import EXAMPLE_TRUTH, simulate
from cvchinook.management import forecast
from cvchinook.sources import open_data
from cvchinook.studies import sacramento_index

HEADER = "year,jacks,index_thousands,ocean_harvest_thousands,exploitation_percent"


def load(folder, *rows, header=HEADER, name="sacramento_index.csv"):
    (folder / name).write_text("\n".join([header, *rows]), encoding="utf-8")
    return sacramento_index.load(open_data(str(folder), sacramento_index))


def test_thousands_and_percent_become_fish_and_proportions_in_order_of_year(tmp_path):
    series = load(tmp_path, "2031,900,400,100,30", "2030,800,200,0,0")
    assert list(series.index) == [2030, 2031]
    assert series.loc[2031].to_dict() == pytest.approx(
        {
            "jacks": 900,
            "index": 400_000,
            "ocean_harvest": 100_000,
            "exploitation_rate": 0.3,
            "escapement": 280_000,
        }
    )


def test_the_authors_file_and_column_names_are_accepted(tmp_path):
    header = "Year,Jacks,PostSI,OceanHarvest,ExploitR"
    series = load(tmp_path, "2030,800,200,50,40", header=header, name="SIdata.csv")
    assert series.loc[2030, "escapement"] == pytest.approx(120_000)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2030,900,400,100,30", "column year: an earlier row"),
        ("2033,900,400,100,30", "column year: the row for 2031 is missing"),
        ("2031,0,400,100,30", "column jacks: must be at least 1"),
        ("2031,900,400000,100,30", "column index_thousands: must be at most"),
        ("2031,900,400,100000,30", "column ocean_harvest_thousands: must not exceed the index"),
        ("2031,900,400,100,0.3", "column exploitation_percent: .* a percentage"),
        ("2031,900,400,100,100", "column exploitation_percent: must be below 100"),
        ("2031,900,,100,30", "column index_thousands: a value is needed"),
    ],
)
def test_a_bad_row_is_named_with_its_cause(tmp_path, row, message):
    with pytest.raises(InputError, match=rf"sacramento_index\.csv, row 3, {message}"):
        load(tmp_path, "2030,800,200,50,40", row)


def test_the_example_reads_back_as_it_was_simulated():
    source = open_data("example", sacramento_index)
    series = sacramento_index.load(source)
    pd.testing.assert_frame_equal(series, simulate(), rtol=1e-3)
    assert sacramento_index.load_truth(source).to_dict() == EXAMPLE_TRUTH


@pytest.mark.parametrize(
    ("last_year", "coefficients"),
    [(2018, (7.5275, 0.5498, 0.7685)), (2022, (7.4292, 0.5599, 0.7459, 0.1425))],
)
def test_the_real_fit_matches_a_separate_implementation(study_data, last_year, coefficients):
    fit = forecast.fit(sacramento_index.load(study_data(sacramento_index)).loc[:last_year])
    ours = (fit.intercept, fit.slope, fit.autocorrelation, fit.variance)
    assert ours[: len(coefficients)] == pytest.approx(coefficients, abs=1e-4)
