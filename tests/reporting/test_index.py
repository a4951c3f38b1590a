"""The index opens what earlier releases stored."""

import json

from cvchinook.reporting.index import write_index

#: A record in format version 1. It must open in every later release, so never edit it.
VERSION_1 = {
    "format_version": 1,
    "report": "fall-status",
    "title": "Status, 2021",
    "finding": "The forecast is **low**.",
    "headline_figure": None,
    "created": "2026-12-21T00:00:00+00:00",
    "parameters": {"data": "example", "year": 2021, "seed": 0},
    "seed": 0,
    "data": {"source": "example", "simulated": True, "reason": "", "checksums": {}},
    "versions": {"cvchinook": "0.1.0"},
}


def store(folder, record):
    folder.mkdir()
    (folder / "notebook.ipynb").touch()
    (folder / "run.json").write_text(record, encoding="utf-8")


def test_a_version_1_report_is_listed_and_a_damaged_one_is_named(tmp_path, capsys):
    store(tmp_path / "fall-status-2021", json.dumps(VERSION_1))
    store(tmp_path / "damaged", "{")
    write_index(tmp_path)
    html = (tmp_path / "index.html").read_text("utf-8")
    assert '<a href="fall-status-2021/index.html">Status, 2021</a>' in html
    assert "The forecast is <strong>low</strong>." in html
    assert "damaged is left out of the index" in capsys.readouterr().err


def test_verdicts_without_a_kind_stay_on_the_scorecard_apart_from_the_recomputed(tmp_path):
    store(tmp_path / "objective", json.dumps(VERSION_1 | {"report": "objective"}))
    (tmp_path / "objective" / "tables").mkdir()
    (tmp_path / "objective" / "tables" / "agreement.csv").write_text(
        "source,label,published,ours,tolerance,verdict,reason\n"
        "Figure 1,A made-up number,1.0,2.0,5%,missed,Made up.\n",
        encoding="utf-8",
    )
    write_index(tmp_path)
    html = (tmp_path / "scorecard.html").read_text("utf-8")
    assert "A made-up number" in html and "an earlier release built" in html
    assert "We recompute" not in html
