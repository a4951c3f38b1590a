"""Made-up inputs of the reports, with the habits and slips of real ones."""

import openpyxl
import pandas as pd
import pytest

from cvchinook.errors import InputError
from cvchinook.sources import open_data
from cvchinook.studies import carcass_survey, objective, otolith, sacramento_index
from rmis_files import CASES


def load(study, case):
    return study.load(open_data(str(CASES / case), study))


def season(folder, year):
    source = carcass_survey.open_season(str(folder), year)
    return carcass_survey.load(source, year), source


@pytest.mark.parametrize(
    ("study", "case", "message"),
    [
        (sacramento_index, "jacks-in-thousands", "column jacks: must be in fish"),
        (objective, "objective-units", "column expected_thousands: must be in thousands of fish"),
        (otolith, "otolith-one-fish-mm", "column distance: must be in microns"),
    ],
)
def test_a_row_in_the_wrong_unit_is_refused(study, case, message):
    with pytest.raises(InputError, match=rf"\.csv, row \d+, {message}"):
        load(study, case)


def test_the_notes_that_end_a_download_are_skipped_and_reported():
    found, source = season(CASES / "sacpas-footer", 2031)
    assert len(found.records) == 14
    assert source.notes == [
        "Rows of notes, not records, were skipped in carcasses.csv: 4, from row 16 on."
    ]


def test_a_partly_spawned_fish_counts_as_spawned():
    records = season(CASES / "sacpas-partial", 2031)[0].records
    assert records.loc[records["partly_spawned"], "spawn"].tolist() == ["spawned"]


def test_run_4_is_winter_run_and_an_unknown_run_is_refused(tmp_path):
    carcasses = season(CASES / "carcass-run-code", 2022)[0].carcasses
    assert carcasses["set_aside"].tolist() == [""] * 4
    table = pd.read_csv(CASES / "carcass-run-code/carcasses.csv")
    table.assign(run="Wntr").to_csv(tmp_path / "carcasses.csv", index=False)
    with pytest.raises(InputError, match="row 2, column run: must be Winter"):
        season(tmp_path, 2022)


def test_a_blank_ratio_is_left_out_and_counted():
    inputs = load(otolith, "otolith-blank-ratio")
    assert inputs.audit.set_index("fate").loc["left out: the ratio is blank", "rows"] == 1
    assert len(inputs.spots) == len(pd.read_csv(CASES / "otolith-blank-ratio/spots.csv")) - 1


def test_a_count_with_a_comma_is_a_count_of_fish():
    assert (load(objective, "objective-commas").returns == 108_383).any(axis=None)


def test_a_cell_that_shows_a_percentage_is_read_as_shown():
    sheet = openpyxl.load_workbook(CASES / "xlsx-percent-cells/sacramento_index.xlsx").active
    header, *rows = sheet.values
    stored = pd.DataFrame(rows, columns=header)["exploitation_percent"]
    rates = load(sacramento_index, "xlsx-percent-cells")["exploitation_rate"]
    assert rates.tolist() == pytest.approx(stored.tolist())
    assert 0.6868 in rates.round(4).tolist()
