"""The agency's files: the public surveys' known answers, and made-up files with odd records."""

import numpy as np
import pandas as pd
import pytest

import cvchinook
import published
from cvchinook import InputError
from cvchinook.mark_recapture import MODELS, estimate
from cvchinook.published import agreement
from cvchinook.published.escapement import measure
from cvchinook.reporting.catalog import catalog
from cvchinook.sources import open_data
from cvchinook.studies import carcass_survey, escapement

HISTORIES = [
    "Disc Tag,1,2,3,4",
    "01,1,2,0,0",
    "02,1,0,2,0",
    "03,0,1,0,0",
    "04,0,1,1,2",
    "05,1,0,0,0",
]
CHOPS = ["Week,1,2,3,4", "1,3,4,2,1"]
COVARIATES = ["disctag,Sex,Length", "5,M,800", "4,F,700", "3,M,750", "2,F,650", "1,F,720"]


@pytest.fixture(scope="module")
def source(study_data):
    return study_data(escapement)


@pytest.mark.parametrize(
    ("survey", "gaps", "fish", "minus_log_likelihood"),
    [
        ("winter-2021", None, 6049.29, 3310.6918),
        ("american-2021", None, 11102.42, 523.3232),
        ("feather-2021", None, 9591.14, 1213.9169),
        ("demo", None, 1724.67, 88.9405),
        ("demo", [1, 1, 1, 2], 1634.1, 88.8996),
    ],
)
def test_the_known_answers(source, survey, gaps, fish, minus_log_likelihood):
    prefix = escapement.SURVEYS[survey].prefix
    files = [source.file(kind, f"{prefix}_{kind}.csv") for kind in ("CH", "Chops")]
    found = cvchinook.estimate_escapement(*files, gaps=gaps, draws=0)
    assert found.estimate == pytest.approx(fish, abs=0.1)
    assert -found.models.loc["constant", "log_likelihood"] == pytest.approx(
        minus_log_likelihood, abs=1e-4
    )


@pytest.mark.parametrize(
    ("survey", "interval"), [("winter-2021", (5851, 6280)), ("american-2021", (10_289, 12_220))]
)
def test_the_intervals_are_those_of_the_agencys_code(source, survey, interval):
    found = estimate(escapement.load(source, survey))
    assert found.resampled_only == pytest.approx(interval, rel=0.01)
    assert found.upper - found.lower > np.ptp(found.resampled_only)


@pytest.fixture(scope="module")
def verdicts(source):
    return agreement.compare("escapement", measure(source))


@pytest.mark.parametrize("key", published.keys("escapement"))
def test_the_scorecard(verdicts, key):
    published.assert_as_reported(verdicts.loc[key])


@pytest.fixture
def load(tmp_path):
    def write_and_load(survey="winter-2021", **changes):
        files = {
            "My river_CH": HISTORIES,
            "My river_Chops": CHOPS,
            "My river_Covariates": COVARIATES,
        }
        for name, lines in (files | {f"My river_{k}": v for k, v in changes.items()}).items():
            if lines is not None:
                (tmp_path / f"{name}.csv").write_text("\n".join(lines), encoding="utf-8")
        return escapement.load(open_data(str(tmp_path), escapement), survey)

    return write_and_load


def test_covariates_are_joined_by_tag_and_gaps_are_read(load):
    survey = load(intervals=["interval", "7", "7", "14"])
    assert survey.covariates["length"].tolist() == [720, 650, 750, 700, 800]
    assert (survey.chops.tolist(), survey.gaps.tolist()) == ([3, 4, 2, 1], [7, 7, 14])


def test_histories_and_chops_alone_give_the_constant_model(load):
    assert list(estimate(load(Covariates=None), "best", draws=0).models.index) == ["constant"]


def test_every_odd_record_is_audited(load):
    histories = [*HISTORIES, "06,0,0,0,0", "07,1,2,1,0", "08,0,2,0,0", "08,0,0,1,0", ",1,0,0,0"]
    covariates = [*COVARIATES, "7,U,0", "8,F,600", "8,M,900", "9,F,700", "1,F,720"]
    survey = load(CH=histories, Covariates=covariates)
    rows = survey.audit.assign(reason=survey.audit["reason"].str.split("; ")).explode("reason")
    assert rows.groupby("reason")["rows"].sum().to_dict() == {
        "all rows": 20,
        "never seen": 1,
        "seen again after being chopped": 1,
        "chopped at first sight": 1,
        "shares its tag number with another": 2,
        "no tag number": 1,
        "no sex: taken as average": 4,
        "no length: taken as average": 4,
        "tagged carcass": 5,
        "joined by tag": 6,
        "its tag has no history": 1,
        "repeats an earlier row": 1,
        "another row gives this tag other values": 2,
    }
    assert np.isfinite(estimate(survey, "sex-constant", draws=0).estimate)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"CH": [*HISTORIES, "06,1,3,0,0"]}, r"_CH\.csv, row 7, column 2: must be at most 2"),
        ({"CH": [*HISTORIES, "06,1,0,0,"]}, "row 7, column 4: a value is needed"),
        ({"CH": ["DiscTag,1,2,3,5", "1,1,2,0,0"]}, "no column '4'"),
        ({"CH": ["DiscTag,1,2,3,4", "1,0,0,0,0"]}, "no carcass was seen"),
        ({"Chops": ["Week,1,2,3", "1,3,4,2"]}, "3 surveys here, but 4"),
        ({"Chops": [*CHOPS, "2,0,0,0,0"]}, "row 3.*one row"),
        ({"Chops": None}, "no my river_Chops"),
        ({"Covariates": [*COVARIATES, "6,X,700"]}, "row 7, column Sex"),
        ({"Covariates": [*COVARIATES, "6,F,70"]}, "row 7, column Length: is in another unit"),
        ({"intervals": ["gap", "1", "1"]}, "need 3 gaps"),
        ({"b_CH": HISTORIES}, "Choose one"),
    ],
)
def test_a_bad_file_is_refused_with_its_row(load, changes, message):
    with pytest.raises(InputError, match=message):
        load(**changes)


def test_one_of_several_surveys_is_chosen_by_its_prefix(load):
    survey = load("MY RIVER_b", b_CH=HISTORIES[:3], b_Chops=CHOPS)
    assert len(survey.histories) == 2


def test_the_report_offers_every_model():
    assert set(catalog()["escapement"].parameters["model"].rules["choices"]) == {"best", *MODELS}


def test_the_public_files_give_2021_its_females_and_its_hatchery_share(study_data):
    study_data(carcass_survey)
    source = carcass_survey.open_season("study", 2021)
    table = carcass_survey.from_public_histories(carcass_survey.load(source, 2021), source, 200, 0)
    assert table.loc["pHOS", "estimate"] == pytest.approx(681 / 2250)
    assert table.loc["hatchery_females", "estimate"] / 6049.29 == pytest.approx(0.30, abs=0.01)
    assert 0.9 < table.loc["hatchery_run", "estimate"] / table.loc["hatchery_run", "printed"] < 1


@pytest.mark.slow
def test_the_carcass_report_takes_the_error_of_this_reports_output(command, tmp_path):
    def width(*options):
        done = command("report", "carcass-survey", "--data", "example", *options, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        folder = tmp_path / "reports" / "carcass-survey-2022"
        row = pd.read_csv(folder / "estimates.csv").query("quantity == 'run_size'").iloc[1]
        return row["upper"] - row["lower"]

    assert command("report", "escapement", "--data", "example", cwd=tmp_path).returncode == 0
    assert width("-p", "in_river_se=1") < width("-p", "escapement=reports/escapement")
    real = command("report", "carcass-survey", "-p", "escapement=reports/escapement", cwd=tmp_path)
    assert real.returncode == 2
    assert "is simulated" in real.stderr
