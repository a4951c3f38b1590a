"""The Parquet cache of the coastwide files: on a made-up file, then on the real ones."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace

import pandas as pd
import pytest

from cvchinook.errors import InputError, RunError
from cvchinook.rmis import coastwide
from cvchinook.sources import DataSource
from cvchinook.sources.registry import StudyFile

MADE_UP = pd.DataFrame(
    {
        "tag_code": ["990002", "", "090001", "990002", "550000"],
        "run_year": 2020,
        "fishery": [10, 40, 802, 50, 54],
        "recovery_date": [20200704, 2020, 202008, 20201101, 20201102],
        "recovery_location_code": "6MO^^X",
        "number_cwt_estimated": [4.5, None, 2.0, 1.0, 3.0],
    }
)


@pytest.fixture
def coast(tmp_path, monkeypatch):
    """One made-up year of recoveries, which counts how often it is parsed."""
    file = StudyFile("rmis", "input", "x/recoveries_2020.rds", "", "", "", "first", "")
    source = DataSource("study")
    coast = SimpleNamespace(source=source, files=[file], reads=[], folder=tmp_path / "coastwide")
    monkeypatch.setattr(StudyFile, "locate", lambda file: tmp_path / file.path)
    monkeypatch.setenv("CVCHINOOK_CACHE", str(tmp_path))
    monkeypatch.setattr(coastwide, "study_files", lambda: coast.files)
    monkeypatch.setattr(coastwide, "_read_rds", lambda path, _: coast.reads.append(path) or MADE_UP)
    monkeypatch.setattr(coastwide, "_ROWS_IN_A_GROUP", 2)
    return coast


def test_codes_and_dates_are_text_and_the_expansion_has_one_name(coast):
    rows = coastwide.recoveries(coast.source, ["990002", "090001"])
    assert rows["fishery"].tolist() == ["802", "10", "50"]
    assert rows["recovery_date"].tolist() == ["202008", "20200704", "20201101"]
    assert rows["estimated_number"].tolist() == [2.0, 4.5, 1.0]
    assert set(rows["recovery_location_code"]) == {"6MO  X"}
    assert coastwide.recoveries(coast.source)["tag_code"].isna().sum() == 1
    assert coastwide.recoveries(coast.source, [], ["fishery"]).shape == (0, 1)
    assert len(coast.reads) == 1


@pytest.mark.parametrize("harm", ["cut short", "one byte", "deleted", "no receipt", "new original"])
def test_a_stale_or_damaged_copy_is_rebuilt(coast, harm):
    before = coastwide.recoveries(coast.source)
    copy = coast.folder / "recoveries_2020.parquet"
    data = copy.read_bytes()
    {
        "cut short": lambda: copy.write_bytes(data[:100]),
        "one byte": lambda: copy.write_bytes(data[:50] + bytes([data[50] ^ 1]) + data[51:]),
        "deleted": copy.unlink,
        "no receipt": copy.with_suffix(".txt").unlink,
        "new original": lambda: coast.files.append(replace(coast.files.pop(), sha256="second")),
    }[harm]()
    pd.testing.assert_frame_equal(coastwide.recoveries(coast.source), before)
    assert len(coast.reads) == 2


def test_readers_that_start_together_convert_once(coast):
    with ThreadPoolExecutor(4) as threads:
        tables = list(threads.map(coastwide.recoveries, [coast.source] * 4))
    assert [len(table) for table in tables] == [5] * 4
    assert len(coast.reads) == 1


def test_faults_are_explained(coast, monkeypatch):
    with pytest.raises(InputError, match="Did you mean 'fishery'"):
        coastwide.recoveries(coast.source, columns=["fishry"])
    coast.folder.write_text("a file where the folder should be", encoding="utf-8")
    with pytest.raises(RunError, match="CVCHINOOK_CACHE"):
        coastwide.recoveries(coast.source)
    monkeypatch.setattr(StudyFile, "locate", lambda file: None)
    with pytest.raises(InputError, match="data fetch"):
        coastwide.recoveries(coast.source)


def test_the_real_files_are_whole_and_recorded(study_data):
    source = study_data(coastwide)
    releases = coastwide.releases(source)
    assert (releases["record_code"] == "T").sum() == 34_855
    assert set(releases["cwt_1st_mark"].dropna().str.len()) == {4}
    years = coastwide.recoveries(source, columns=["run_year", "estimated_number"])
    expanded = years.groupby("run_year")["estimated_number"].count()
    assert (expanded.loc[2000:2025] > 10_000).sum() == 26
    assert len(source.checksums) == 27
