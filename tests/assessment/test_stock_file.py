"""Stock files: the kept version-1 file, the starter, and the messages for mistakes."""

import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import cvchinook
from cvchinook.assessment.bundled import examples
from cvchinook.assessment.stock_file import KEYS
from cvchinook.rmis.fisheries import areas
from rmis_files import MATURATION, largest_error, project, write


@pytest.fixture
def folder(tmp_path):
    """Half of the fish contacted are legal. Natural fish are 100 times a sample of scales."""
    releases, recoveries, _ = project(legal=0.5)
    ground = recoveries[recoveries["fishery"] == 54]
    brood = ground["tag_code"].str[2:].astype(int)
    ground = ground.assign(brood_year=brood, age=ground["run_year"] - brood, fish_per_tag=4)
    scales = ground.loc[ground.index.repeat((10 * ground["estimated_number"]).round())]
    write(
        tmp_path,
        releases=releases,
        recoveries=recoveries,
        ground=ground.rename(columns={"estimated_number": "expansion"}),
        scales=scales[["run_year", "age"]].rename(columns={"age": "Reader age"}),
        escapement=(100 * scales.groupby("run_year").size()).reset_index(name="natural"),
    )
    return tmp_path


def test_a_version_1_file_opens_and_gives_the_exact_rates(folder):
    """A limit at the mean length makes half of the fish legal. Paths are the file's own."""
    path = shutil.copy(Path(__file__).with_name("version_1.toml"), folder)
    found = cvchinook.reconstruct(path, draws=50)
    assert largest_error(found.estimates, project(legal=0.5)[2]) < 1e-12
    natural = found.estimates.query("group == 'natural' and quantity == 'maturation_rate'")
    assert len(natural) == 16
    assert natural["estimate"].tolist() == pytest.approx(natural["age"].map(MATURATION), abs=0.005)
    assert found.record["parameters"]["uncertainty"]["length_at_age"] == 0.5
    assert not any("legal" in note for note in found.notes)


def test_the_starter_works_as_it_is_and_with_every_line_switched_on(folder):
    text = examples()["starter"].read_text("utf-8")
    files = {"releases": folder / "releases.csv", "recoveries": folder / "recoveries.csv"}
    assert cvchinook.reconstruct(examples()["starter"], **files, draws=0).stock.size_limits is None
    assert all(key in text for key in KEYS)
    switched_on = re.sub(r"^# (?=\w+ = |\[|\]|  \{)", "", text, flags=re.M)
    (folder / "stock.toml").write_text(switched_on, "utf-16")
    choice = {"hatchery": "TEST CREEK NFH", "broods": (2001, 2002), "draws": 0}
    found = cvchinook.reconstruct(folder / "stock.toml", **choice)
    assert found.stock.broods == range(2001, 2003)
    assert set(found.estimates["group"]) == {"hatchery", "natural", *found.groups}


LENGTHS = "\nlength_at_age = [{ length_mean = 26, length_sd = 2 }]"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("!name = 'x'", "begin the file with the line format_version = 1"),
        ("!format_version = 2\nnew_key = 1", "format_version 2 is newer.*Upgrade"),
        ("birthday = 9", "Unknown key 'birthday'. Did you mean 'birthday_month'"),
        ("birthday_month = 'May'", "birthday_month must be a whole number from 1 to 12"),
        ("natural_mortality = [50, 20]", "natural_mortality must be a number from 0 to 0.99"),
        ("drop_off_mortality = nan", "drop_off_mortality must be"),
        ("broods = '2010-2005'", "FIRST-LAST"),
        (r'releases = "C:\Users\x.csv"', "not valid TOML.*single quotes"),
        ("[uncertainty]\nrun = 'fall'", r"Move it above the first \[section\]"),
        ("[uncertainty]\ntags = 0.5", "uncertainty.tags must be true or false"),
        ("size_limits = [{ size_limit = 26 }]", "size_limits needs length_at_age"),
        ("size_limits = [{ size_limit = 660 }]" + LENGTHS, "row 1: size_limit must be.* to 60"),
        ("size_limits = [{ limit = 26 }]" + LENGTHS, "Unknown key in row 1 of size_limits"),
        ("size_limits = [{ size_limit = 20 }, { size_limit = 26 }]" + LENGTHS, "row 2"),
        ("size_limits = [{ area = 'a', size_limit = 26 }]" + LENGTHS, "an areas table"),
        ("size_limits = [{ fishery = 'trol', size_limit = 26 }]" + LENGTHS, "mean 'troll'"),
        ("strata = 'sex'", "strata needs scales and escapement"),
        ("strata = 'river'", 'strata must be "pooled", "sex" or "site"'),
        ("carry_limits_forward = true", "carry_limits_forward needs size_limits"),
        ("shared_contact_ages = [3, 3]", "must be different ages"),
        ("tagged_share = 'all'", "Unknown tagged_share 'all'"),
        ("adjustments = [{ rule = 'pool brood' }]", "row 1, column place: 'pool brood' needs it"),
        ("size_limits = [{ size_limit = 26 }]\n[fitted_lengths]", "needs fisheries"),
        ("size_limits = 'absent.csv'" + LENGTHS, "absent.csv: no such file"),
        ("size_limits = 'study:absent.csv'" + LENGTHS, "must name one file"),
    ],
)
def test_a_mistake_is_named(folder, text, message):
    """A leading ``!`` stands for a file that lacks the usual first line."""
    whole = text[1:] if text.startswith("!") else f"format_version = 1\n{text}"
    (folder / "stock.toml").write_text(whole, "utf-8")
    files = {"releases": folder / "releases.csv", "recoveries": folder / "recoveries.csv"}
    with pytest.raises(cvchinook.InputError, match=message):
        cvchinook.reconstruct(folder / "stock.toml", **files, draws=0)


def test_a_site_belongs_to_its_agency_and_outranks_the_location_code():
    table = pd.DataFrame(
        [("A", "4", None, "one"), ("B", "4", None, "two"), (None, None, "5M", "three")],
        columns=["agency", "sampling_site", "location_code", "area"],
    )
    rows = pd.DataFrame({"reporting_agency": list("ABCC"), "sampling_site": "04"})
    rows["recovery_location_code"] = ["5M22", "5M22", "5M22", "6M"]
    assert areas(rows, table).fillna("none").tolist() == ["one", "two", "three", "none"]
