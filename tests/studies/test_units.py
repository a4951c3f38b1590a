"""One row in the wrong unit is refused by file, row and column, with the unit that is wanted."""

import pandas as pd
import pytest

from cvchinook.errors import InputError
from cvchinook.sources import open_data, write_example
from cvchinook.studies import objective, otolith, sacramento_index


def load_changed(folder, study, file, change):
    write_example(study, folder)
    path = folder / f"{file}.csv"
    change(pd.read_csv(path)).to_csv(path, index=False)
    return study.load(open_data(str(folder), study))


@pytest.mark.parametrize(
    ("study", "file", "column", "factor", "unit"),
    [
        (sacramento_index, "sacramento_index", "jacks", 0.001, "fish"),
        (sacramento_index, "sacramento_index", "index_thousands", 0.001, "thousands of fish"),
        (objective, "preseason_expectations", "expected_thousands", 1000, "thousands of fish"),
        (objective, "upper_river_production", "females", 0.001, "fish"),
        (objective, "basin_production", "spawners_100k", 1e5, "hundreds of thousands of fish"),
    ],
)
def test_a_year_in_another_unit_is_refused(tmp_path, study, file, column, factor, unit):
    def slip(table):
        return table.assign(
            **{column: table[column].mask(table.index == 3, factor * table[column])}
        )

    with pytest.raises(InputError, match=f"{file}.csv, row 5, column {column}: must be in {unit}"):
        load_changed(tmp_path, study, file, slip)


@pytest.mark.parametrize(("file", "column"), [("spots", "radius"), ("increments", "distance")])
def test_one_fish_in_millimetres_is_refused(tmp_path, file, column):
    def slip(table):
        one = table["fish"] == table["fish"][0]
        return table.assign(**{column: table[column].mask(one, table[column] / 1000)})

    with pytest.raises(InputError, match=f"{file}.csv, row .*column {column}: must be in microns"):
        load_changed(tmp_path, otolith, file, slip)


def test_counts_of_fish_may_have_thousands_separators(tmp_path):
    def with_commas(table):
        return table.assign(total_adults=table["total_adults"].round().map("{:,.0f}".format))

    plain = load_changed(tmp_path / "a", objective, "adult_returns", lambda table: table.round())
    commas = load_changed(tmp_path / "b", objective, "adult_returns", with_commas)
    assert commas.returns["total_adults"].tolist() == plain.returns["total_adults"].tolist()
