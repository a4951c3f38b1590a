"""``cvchinook reconstruct``, ``new-stock`` and the Python call, on a user's files."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
import pytest

import cvchinook
from cvchinook.assessment import summary
from cvchinook.cli import reconstruct as cli
from cvchinook.errors import RunError
from cvchinook.estimates import COLUMNS
from cvchinook.sources import open_data
from cvchinook.studies import any_stock, winter_run
from rmis_files import audited, largest_error, project, write

RELEASES, RECOVERIES, TRUTH = project()


@pytest.fixture
def files(tmp_path):
    releases, recoveries = write(tmp_path, releases=RELEASES, recoveries=RECOVERIES)
    return {"releases": releases, "recoveries": recoveries}


def test_a_projected_cohort_in_overlapping_exports_of_two_versions_is_recovered(command, tmp_path):
    older = RECOVERIES.query("run_year <= 2005").assign(sex="F")
    older["tag_code"] = older["tag_code"].str.lstrip("0")
    newer = RECOVERIES.query("run_year >= 2004").replace(" ", "^", regex=True)
    newer = newer.rename(columns={"estimated_number": "number_cwt_estimated"})
    write(tmp_path, releases=RELEASES, older=older, newer=newer)
    arguments = "--releases releases.csv --recoveries older.csv newer.csv --out . --draws 50"
    done = command("reconstruct", *arguments.split(), cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    estimates = pd.read_csv(tmp_path / "estimates.csv")
    assert list(estimates) == COLUMNS
    assert largest_error(estimates, TRUTH) < 1e-10
    assert "every fish brought to a boat is treated as legal" in done.stdout
    audit = pd.read_csv(tmp_path / "audit.csv").set_index("reason")["rows"]
    assert audit["copy of an earlier row"] == len(older) + len(newer) - len(RECOVERIES)
    record = json.loads((tmp_path / "run.json").read_text("utf-8"))
    assert set(record["data"]["checksums"]) == {"releases.csv", "older.csv", "newer.csv"}


def test_bad_input_exits_2_and_leaves_earlier_output_whole(command, files, tmp_path):
    cvchinook.reconstruct(**files, draws=0, out=tmp_path / "out")
    before = {path: path.read_bytes() for path in (tmp_path / "out").iterdir()}
    write(tmp_path, recoveries=RECOVERIES.assign(estimated_number=-1))
    arguments = "--releases releases.csv --recoveries recoveries.csv --out out"
    done = command("reconstruct", *arguments.split(), cwd=tmp_path)
    assert done.returncode == 2
    assert "recoveries.csv, row 2, column estimated_number" in done.stderr
    assert {path: path.read_bytes() for path in (tmp_path / "out").iterdir()} == before


def test_a_failed_write_replaces_nothing(files, tmp_path, monkeypatch):
    written = cvchinook.reconstruct(**files, draws=0).save(tmp_path / "out")
    before = [path.read_bytes() for path in written]
    other, write_text = cvchinook.reconstruct(**files, broods=2001, draws=0), Path.write_text

    def disk_fills(path, *text, **options):
        if "run.json" in path.name:
            raise OSError("No space left on device")
        return write_text(path, *text, **options)

    monkeypatch.setattr(Path, "write_text", disk_fills)
    with pytest.raises(OSError, match="No space"):
        other.save(tmp_path / "out")
    assert [path.read_bytes() for path in written] == before
    assert set((tmp_path / "out").iterdir()) == set(written)


@pytest.mark.parametrize("locked", ["estimates.csv", "run.json"])
def test_a_file_that_is_open_elsewhere_is_named_and_nothing_is_replaced(
    files, tmp_path, monkeypatch, locked
):
    """Windows will not move a file that Excel has open."""
    written = cvchinook.reconstruct(**files, draws=0).save(tmp_path / "out")
    written.pop(1).unlink()  # a file that was not there must not appear either
    before, move = [path.read_bytes() for path in written], Path.replace

    def unless_locked(path, target):
        if locked in (path.name, target.name):
            raise PermissionError(13, "Permission denied")
        return move(path, target)

    monkeypatch.setattr(Path, "replace", unless_locked)
    with pytest.raises(RunError, match=f"{locked} cannot be replaced.*close it"):
        cvchinook.reconstruct(**files, broods=2001, draws=0, out=tmp_path / "out")
    assert [path.read_bytes() for path in written] == before
    assert set((tmp_path / "out").iterdir()) == set(written)


@pytest.mark.parametrize("name", ["summary.txt", "estimates.csv", "run.json"])
def test_someone_elses_file_is_kept_and_named_before_any_input_is_read(tmp_path, name):
    (tmp_path / name).write_text("[1]", "utf-8")
    with pytest.raises(cvchinook.InputError, match=f"{name} is not from an earlier reconstruction"):
        cvchinook.reconstruct(releases="absent.csv", recoveries="absent.csv", out=tmp_path)
    assert (tmp_path / name).read_text("utf-8") == "[1]"


def test_a_folder_that_cannot_be_written_is_refused_before_any_input_is_read(tmp_path, monkeypatch):
    def refuse(**_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    with pytest.raises(cvchinook.InputError, match="cannot be written: Permission denied"):
        cvchinook.reconstruct(releases="absent.csv", recoveries="absent.csv", out=tmp_path / "new")


@pytest.mark.skipif(os.name != "posix", reason="Windows ends a process without a signal")
def test_being_terminated_while_writing_cleans_up_as_ctrl_c_does(files, tmp_path):
    written = cvchinook.reconstruct(**files, draws=0).save(tmp_path / "reconstruction")
    before = [path.read_bytes() for path in written]
    script = """
import os, pathlib, signal
from cvchinook.cli import main
move = pathlib.Path.replace
def terminated(path, target):
    if target.name == "summary.txt" and path.suffix == ".partial":
        os.kill(os.getpid(), signal.SIGTERM)
    return move(path, target)
pathlib.Path.replace = terminated
main()
"""
    options = "reconstruct --releases releases.csv --recoveries recoveries.csv --broods 2001"
    done = subprocess.run(
        [sys.executable, "-c", script, *options.split()], cwd=tmp_path, capture_output=True
    )
    assert done.returncode > 0
    assert b"Traceback" not in done.stderr
    assert [path.read_bytes() for path in written] == before
    assert set((tmp_path / "reconstruction").iterdir()) == set(written)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"recoveries": ()}, "give --recoveries FILE"),
        ({"releases": None, "recoveries": ()}, "--hatchery NAME"),
        ({"recoveries": "absent*.csv"}, "no such file"),
        ({"draws": 10**9}, "draws must be"),
        ({"seed": -1}, "seed must be"),
        ({"birthday_month": 0}, "1 to 12"),
        ({"broods": "05-10"}, "FIRST-LAST"),
        ({"stock": "fall"}, "Did you mean 'fall-run'"),
        ({"out": __file__}, "is a file"),
    ],
)
def test_a_wrong_option_is_named(files, options, message):
    with pytest.raises(cvchinook.InputError, match=message):
        cvchinook.reconstruct(**files | options)


def test_a_second_copy_of_an_export_without_identifiers_is_refused(files, tmp_path):
    bare = RECOVERIES.drop(columns="recovery_id")
    copies = write(tmp_path, first=bare, second=bare)
    with pytest.raises(cvchinook.InputError, match="count twice"):
        cvchinook.reconstruct(releases=files["releases"], recoveries=copies)


def test_a_seed_fixes_the_draws_and_uncertain_assumptions_widen_them(files):
    def width(**options):
        rows = cvchinook.reconstruct(**files, draws=100, **options).estimates
        return (rows["upper"] - rows["lower"])[rows["quantity"] == "early_survival"].mean()

    usual = width()
    assert usual == width(seed=0) != width(seed=1)
    assert width(uncertainty=cvchinook.Uncertainty(natural_mortality=0.3)) > 1.2 * usual


def test_new_stock_never_overwrites(tmp_path):
    path = tmp_path / "mine.toml"
    cli.new_stock(path)
    assert "format_version = 1" in path.read_text("utf-8")
    path.write_text("my work", "utf-8")
    with pytest.raises(cvchinook.InputError, match="in the way"):
        cli.new_stock(path)
    assert path.read_text("utf-8") == "my work"


def test_the_example_is_marked_and_its_intervals_cover_the_truth(tmp_path):
    source = open_data("example", any_stock)
    found = cvchinook.reconstruct(source.folder / "stock.toml", draws=200, out=tmp_path)
    assert str(found).startswith("SIMULATED DATA")
    assert "SIMULATED DATA" in found._repr_html_() and "SIMULATED" in found.result._repr_html_()
    fish = cvchinook.expand(found.stock, found.tags)
    assert repr(fish).startswith("SIMULATED DATA")
    again = cvchinook.quantities(cvchinook.hatchery_cohorts(fish)).estimates()
    assert again["flag"].str.endswith("simulated").all()
    assert found.plot("srr").get_suptitle().startswith("SIMULATED DATA")
    assert found.estimates["flag"].str.endswith("simulated").all()
    assert (summary.flag_counts(found.estimates)["meaning"] != "").all()
    assert set(pd.read_csv(tmp_path / "audit.csv")["data"]) == {"simulated"}
    rates = found.estimates[summary.is_sound(found.estimates)].merge(winter_run.load_truth(source))
    rates = rates[rates["quantity"].isin(summary.LABELS) & ~rates["flag"].str.contains("few|all")]
    assert len(rates) > 50
    assert 0.88 < rates["truth"].between(rates["lower"], rates["upper"]).mean() < 1


def test_the_report_finds_a_folder_of_exports_with_no_stock_file(tmp_path):
    write(tmp_path, Releases=RELEASES, recoveries_a=RECOVERIES[:30], Recoveries_b=RECOVERIES[30:])
    source = open_data(str(tmp_path), any_stock)
    found = any_stock.reconstruct_inputs(any_stock.load(source), 0, 0, cvchinook.CORRECTED)
    assert sum(audited(found).values()) == len(RECOVERIES)
    assert set(source.checksums) == {"Releases.csv", "recoveries_a.csv", "Recoveries_b.csv"}
