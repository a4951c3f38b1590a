"""The stock-file keys and the switches that say what the chapters do."""

from dataclasses import fields, replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import cvchinook
from cvchinook import CORRECTED, Conventions
from cvchinook.assessment import coastwide_stock
from cvchinook.cohort import flags
from cvchinook.cohort.conventions import CHAPTER_SWITCHES
from cvchinook.rmis import coastwide
from cvchinook.sources import open_data
from cvchinook.studies import fall_run, winter_run
from cvchinook.studies.fall_run.places import spawning_sites
from rmis_files import MATURATION, SEA, audited, largest_error, project, write

HEAD = 'format_version = 1\nreleases = "releases.csv"\nrecoveries = "recoveries.csv"\n'
LENGTHS = "length_at_age = [{ length_mean = 26, length_sd = 2 }]\n"
PIPELINE_SWITCHES = [each.name for each in fields(Conventions) if each.name not in CHAPTER_SWITCHES]


def run(folder, text, tables, **options):
    write(folder, **tables)
    (folder / "stock.toml").write_text(HEAD + text, "utf-8")
    return cvchinook.reconstruct(folder / "stock.toml", **{"draws": 0} | options)


def test_limits_are_carried_forward_only_past_the_tables_end_and_flagged(tmp_path):
    """A limit at the mean length makes half of the fish legal."""
    releases, recoveries, truth = project(legal=0.5)
    tables = {"releases": releases, "recoveries": recoveries}
    rule = "year = '2002-2006', month = [5, 7], fishery = 10, area = 'sea', size_limit = 26"
    text = f"size_limits = [{{ {rule} }}]\nareas = [{{ area = 'sea', location_code = '6M' }}]\n"
    found = run(tmp_path, f"{text}{LENGTHS}carry_limits_forward = true", tables)
    assert largest_error(found.estimates, truth) < 1e-12
    flagged = found.estimates[found.estimates["flag"].str.contains(flags.LIMITS_CARRIED)]
    assert set(flagged["brood_year"].dropna()) == {2003}  # it is aged 4 in 2007
    assert "applies to 6 ocean tags" in " ".join(run(tmp_path, text + LENGTHS, tables).notes)


def test_a_fish_landed_under_the_limit_shows_that_none_applied(tmp_path):
    releases, recoveries, truth = project(legal=1.0)
    tables = {"releases": releases, "recoveries": recoveries.assign(length=500)}  # 21.5 inches
    text = f"size_limits = [{{ size_limit = 26 }}]\n{LENGTHS}landed_fish_are_legal = true"
    found = run(tmp_path, text, tables)
    assert largest_error(found.estimates, truth) < 1e-12
    assert list(audited(found, "ocean_tags").values()) == [32]


def test_lengths_are_fitted_to_the_legal_fish_alone(tmp_path):
    """Fish of 25 ± 2 inches meet a limit of 24, so those landed average 26."""
    releases, recoveries, _ = project()
    inches = np.random.default_rng(0).normal(25, 2, 6000)
    landed = pd.DataFrame({"length": (25.4 * inches[inches >= 24] - 26.504) / 1.0403}).assign(
        tag_code="062000", run_year=2003, recovery_date="20030615", fishery=40, estimated_number=1
    )
    landed["recovery_location_code"] = SEA
    tables = {"releases": releases, "recoveries": pd.concat([recoveries, landed.round()])}
    text = "size_limits = [{ size_limit = 24 }]\n[fitted_lengths]\nfisheries = [40]"
    fitted = run(tmp_path, text, tables).stock.length_at_age.query("age == 3 and month == 6")
    assert fitted[["length_mean", "length_sd"]].iloc[0].tolist() == pytest.approx([25, 2], abs=0.2)


def test_sex_strata_recover_the_maturation_that_pooled_scales_miss(tmp_path):
    """Every fish of age 2 is male, and the survey finds a fifth as many males' scales."""
    releases, recoveries, _ = project()
    fish = recoveries.query("fishery == 54").eval("n = estimated_number * 10")
    fish["read_age"] = fish["run_year"] - fish["tag_code"].str[2:].astype(int)
    female = np.where(fish["read_age"] == 2, 0.001, 0.5)
    fish = pd.concat([fish.assign(sex="F", n=fish["n"] * female), fish.assign(sex="M")])
    fish.loc[fish["sex"] == "M", "n"] *= 1 - female
    counts = fish.pivot_table("n", "run_year", "sex", "sum").round().reset_index()
    read = np.ceil(fish["n"] / np.where(fish["sex"] == "M", 5, 1))
    fish = fish.reset_index(drop=True)
    tables = {
        "releases": releases,
        "recoveries": recoveries,
        "scales": fish.loc[fish.index.repeat(read), ["run_year", "read_age", "sex"]],
        "by_sex": counts.rename(columns={"F": "natural_females", "M": "natural_males"}),
        "pooled": counts.eval("natural = F + M"),
    }

    def age_2_maturation(strata, counts):
        text = f"strata = '{strata}'\nscales = 'scales.csv'\nescapement = '{counts}.csv'"
        found = run(tmp_path, text, tables)
        assert ("both sexes are pooled" in " ".join(found.notes)) == (strata == "pooled")
        return found.result.table("maturation_rate", "natural", age=2, brood_year=2002).estimate[0]

    assert age_2_maturation("sex", "by_sex") == pytest.approx(MATURATION[2], abs=0.002)
    assert age_2_maturation("pooled", "pooled") < MATURATION[2] / 2


@pytest.fixture(scope="module")
def basin(study_data):
    return fall_run.load(study_data(fall_run))


@pytest.fixture(scope="module")
def by_site(basin, command, tmp_path_factory):
    """The bundled fall-run file, with the chapter's counts and scales added as site strata."""
    folder = tmp_path_factory.mktemp("by-site")
    path = folder / "stock.toml"
    assert command("new-stock", path, "--example", "fall-run").returncode == 0
    counts = basin.counts[basin.counts["run_year"].isin(basin.scale_years)]
    write(
        folder,
        escapement=counts.rename(columns={"fish": "total"}),
        scales=basin.scales.convert_dtypes(),
        spawning_sites=spawning_sites(),
    )
    keys = [f"{name} = '{name}.csv'" for name in ("escapement", "scales", "spawning_sites")]
    text = "\n".join([*keys, "strata = 'site'", "oldest_scale_age = 4", path.read_text("utf-8")])
    path.write_text(text, "utf-8")
    return path


def test_site_strata_in_a_stock_file_give_the_fall_chapters_natural_fish(basin, by_site):
    ours = cvchinook.reconstruct(by_site, draws=0).result.point["natural"]
    chapter = fall_run.reconstruct(basin, CORRECTED, draws=0).point["natural"]
    cells = {"brood_year": basin.natural_broods, "age": [2, 3]}
    for quantity in ("maturation_rate", "ocean_impact_rate", "returns"):
        expected = chapter[quantity].sel(cells).to_numpy()
        assert ours[quantity].sel(cells).to_numpy() == pytest.approx(expected, rel=1e-9)


@cache
def stock_estimates(stock, conventions):
    return cvchinook.reconstruct(stock, draws=5, conventions=conventions).estimates


@pytest.mark.parametrize("switch", PIPELINE_SWITCHES)
def test_a_pipeline_switch_acts_on_a_stock_that_has_what_it_concerns(study_data, by_site, switch):
    study_data(winter_run)
    stock = by_site if switch in ("tags_within_count", "borrowed_ages", "cohort_sizes") else None
    on, off = (
        stock_estimates(stock or "winter-run", conventions)
        for conventions in (CORRECTED, replace(CORRECTED, **{switch: False}))
    )
    assert on["estimate"].equals(off["estimate"]) == switch.startswith("draw_")
    assert not on["mean"].equals(off["mean"])


@pytest.fixture(scope="module")
def chapter_estimates(study_data, basin):
    """Return a chapter's estimates, which are computed once for each set of conventions."""
    inputs = {fall_run: basin, winter_run: winter_run.load(study_data(winter_run))}

    @cache
    def estimates(study, conventions):
        return study.reconstruct(inputs[study], conventions, draws=0).estimates()

    return estimates


@pytest.mark.parametrize("switch", CHAPTER_SWITCHES)
def test_a_chapter_switch_acts_in_its_chapter_and_is_reported_elsewhere(
    chapter_estimates, tmp_path, switch
):
    without = replace(CORRECTED, **{switch: False})
    studies = [study for study in (winter_run, fall_run) if switch in study.CORRECTIONS]
    assert studies
    for study in studies:
        assert not chapter_estimates(study, CORRECTED).equals(chapter_estimates(study, without))
    releases, recoveries, _ = project()
    found = run(tmp_path, "", {"releases": releases, "recoveries": recoveries}, conventions=without)
    assert f"only in the winter-run and fall-run reports: {switch}." in " ".join(found.notes)


def test_a_whole_stock_is_screened_once_until_its_rules_or_the_code_change(tmp_path, monkeypatch):
    releases, recoveries, _ = project()
    screens = []
    monkeypatch.setenv("CVCHINOOK_CACHE", str(tmp_path))
    monkeypatch.setattr(coastwide, "years", lambda: range(2002, 2009))
    monkeypatch.setattr(
        coastwide_stock, "coastwide_tables", lambda *_: screens.append(1) or (releases, recoveries)
    )
    source = open_data(str(tmp_path), coastwide)
    settings = cvchinook.assessment.Settings(blank_expansions="similar")

    def screened(settings):
        return coastwide_stock.screen_coastwide(source, settings)[0].tags, len(screens)

    first, _ = screened(settings)
    again, count = screened(settings)
    assert count == 1
    pd.testing.assert_frame_equal(again, first)
    next(tmp_path.glob("screened/*.zip")).write_bytes(b"damaged")
    assert screened(settings)[1] == 2
    monkeypatch.setattr(coastwide_stock, "code_version", lambda: "another")
    assert screened(settings)[1] == 3
    fewer, count = screened(replace(settings, counted_fisheries=(50,)))
    assert (set(fewer["fate"]), count) == ({"hatchery"}, 4)
