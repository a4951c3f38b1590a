"""The carcass survey against the printed report, the public records and simulated truth."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import chi2_contingency

import published
from cvchinook import carcass
from cvchinook.carcass.expansion import natural_influence
from cvchinook.errors import InputError
from cvchinook.published import agreement
from cvchinook.stats.tietjen_moore import tietjen_moore
from cvchinook.studies import carcass_survey
from cvchinook.studies.carcass_survey import files, printed


@pytest.fixture(scope="module")
def season():
    return carcass_survey.load(carcass_survey.open_season("study", 2022))


@pytest.fixture(scope="module")
def verdicts(season):
    return agreement.compare("carcass-survey", carcass_survey.measure(season))


@pytest.fixture(scope="module")
def source(study_data):
    return study_data(carcass_survey)


@pytest.fixture(scope="module")
def recorded(source):
    return carcass_survey.load(source, 2021)


@pytest.fixture(scope="module")
def rows(source):
    return files.read_carcasses(source.file("carcasses", "carcass_data.csv"))


@pytest.fixture(scope="module")
def record_verdicts(source, recorded):
    ours = carcass_survey.measure_records(source, recorded)
    return agreement.compare("carcass-survey-records", ours)


@pytest.mark.parametrize("key", published.keys("carcass-survey"))
def test_number_from_the_printed_tables(verdicts, key):
    published.assert_as_reported(verdicts.loc[key])


@pytest.mark.parametrize("key", published.keys("carcass-survey-records"))
def test_number_from_the_records(record_verdicts, key):
    published.assert_as_reported(record_verdicts.loc[key])


def test_the_two_corrected_tag_counts_do_not_move_the_total(season):
    source = carcass_survey.open_season("study", 2022)
    as_printed = files.read_tags(printed.printed_file(source, "tags"))
    assert (as_printed["hatchery"].sum(), season.tags["hatchery"].sum()) == (294, 292)
    assert round(carcass.expand(season.totals, as_printed).hatchery_run) == 642


def test_no_reading_of_the_report_gives_its_pni(verdicts):
    assert natural_influence(0.40, 0.06) == approx(0.870, abs=0.0005)
    implied = natural_influence(*verdicts.loc[["pNOB", "pHOS"], "ours"])
    assert implied == approx(0.850, abs=0.0005)


@pytest.mark.parametrize(
    ("name", "corrected", "uncorrected", "odds_ratio"),
    [("female", 11.10, 11.20, 1.11), ("unspawned", 32.91, 33.67, 1.91)],
)
def test_the_tests_over_all_years(season, name, corrected, uncorrected, odds_ratio):
    test = carcass.compare_shares_over_years(season.outcomes(name))
    plain = carcass.compare_shares_over_years(season.outcomes(name), correction=False)
    ours = (test.statistic, plain.statistic, test.odds_ratio)
    assert ours == approx((corrected, uncorrected, odds_ratio), abs=0.005)
    assert test.uniformity_p < 0.001


@pytest.mark.parametrize(
    ("table", "name", "added"), [(4, "female", []), (5, "unspawned", [2016, 2017])]
)
def test_fisher_flags_the_printed_years_and_plain_pearson_adds_two(
    season, verdicts, table, name, added
):
    extra = []
    for year, counts in season.outcomes(name).groupby("year"):
        flagged = bool(verdicts.loc[f"{table}/differs/{year}", "published"])
        assert carcass.compare_shares(counts).significant == flagged
        if (chi2_contingency(counts, correction=False).pvalue <= 0.05) != flagged:
            extra.append(year)
    assert extra == added


@pytest.mark.parametrize(
    ("years", "statistic", "critical"), [([2017], 0.323, 0.62), ([2017, 2021], 0.123, 0.45)]
)
def test_the_outlying_years_of_pre_spawn_mortality(season, years, statistic, critical):
    natural = season.spawning.xs("natural", level="origin")
    found = tietjen_moore(natural["unspawned"] / natural["examined"], len(years), seed=0)
    assert list(natural.index[list(found.positions)]) == years
    assert found.statistic == approx(statistic, abs=0.0005)
    assert found.critical_value == approx(critical, abs=0.01)


def test_the_typed_tables_hold_together_except_where_the_report_does_not(season):
    hatchery = season.ages.xs("hatchery", level="origin").filter(regex=r"age_\d").sum(axis=1)
    off = hatchery[(hatchery - 1).abs() > 0.0025]
    assert off.to_dict() == approx({(2015, "both"): 0.994, (2015, "male"): 0.981})
    more_fresh_than_all = season.spawning["examined"] > season.sexes["females"]
    assert list(season.sexes.index[more_fresh_than_all]) == [(2006, "natural")]


def test_every_public_record_is_accounted_for(rows, recorded):
    assert len(rows) == 9897
    fates = recorded.carcasses["set_aside"].value_counts().to_dict()
    assert fates == {"": 3218, "repeat": 168, "jumpstart": 23}
    assert recorded.totals is None


def test_males_with_intact_fins_match_table_3_in_2018_and_2019(recorded):
    """Table 3 has 34 in 2018 and 30 in 2019."""
    males = recorded.records.query("clip == 'intact' and sex == 'male' and condition == 'fresh'")
    young = males[males["length"] <= males["year"].map({2018: 69, 2019: 67})]
    assert list(young.groupby("year").size()) == [34, 30]


def test_whole_centimetres_explain_the_2021_hatchery_mean(recorded):
    young = recorded.records.query("year == 2021 and age == 2 and sex == 'male'")
    assert young.query("condition == 'fresh'")["length"].round().mean() == 53.5


def test_river_miles_give_the_p_value_of_r(rows):
    """R's kSamples gives 0.90 for these fish, where SciPy stops at 0.25."""
    fish = rows.query("year == 2021 and sex == 'female' and condition == 'fresh'")
    test = carcass.compare_distributions(
        *(miles for _, miles in fish.groupby("origin")["river_mile"])
    )
    assert test.p_value == approx(0.90, abs=0.005)


def test_a_recorded_year_is_compared_with_earlier_years_only(source):
    season = carcass_survey.load(source, 2019)
    assert season.sexes.loc[2019, ["females", "males"]].to_numpy().tolist() == [
        [745, 197],
        [938, 454],
    ]
    assert list(season.sexes["source"]) == ["printed"] * 36 + ["computed"] * 2
    assert season.records["year"].max() == season.runs.index.max() == 2019


@pytest.mark.parametrize("choice", ["auto", "study"])
@pytest.mark.parametrize("year", [2016, 2023])
def test_a_year_without_data_says_what_there_is(choice, year):
    with pytest.raises(InputError, match=rf"{year}.*2017-2021.*2022.*--data DIR"):
        carcass_survey.open_season(choice, year)


def test_without_downloads_only_the_printed_year_is_real(monkeypatch, tmp_path):
    monkeypatch.delenv("CVCHINOOK_MIRROR", raising=False)
    monkeypatch.setenv("CVCHINOOK_CACHE", str(tmp_path))
    assert carcass_survey.open_season("auto", 2022).kind == "study"
    assert "data fetch" in carcass_survey.open_season("auto", 2019).reason
    with pytest.raises(InputError, match="data fetch"):
        carcass_survey.open_season("study", 2019)


def test_simulated_seasons_recover_their_truth():
    source = carcass_survey.open_season("example", 2035)
    errors = []
    for year in range(2032, 2036):
        season = carcass_survey.load(source, year)
        ours = carcass.run_estimates(season.totals, season.tags, draws=1, seed=0)["estimate"]
        truth = carcass_survey.load_truth(source, year)
        for origin in carcass.ORIGINS:
            ours[f"{origin} age 2"] = season.ages.loc[(year, origin, "male"), "age_2"]
        errors.append(ours / truth[ours.index] - 1)
    bias = pd.DataFrame(errors).mean().abs()
    assert (bias[["hatchery_run", "natural_run", "pHOS", "PNI"]] < 0.05).all()
    assert (bias < 0.15).all()
    assert np.unique(season.runs["source"]).tolist() == ["computed"]
