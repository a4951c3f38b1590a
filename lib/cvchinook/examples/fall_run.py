"""Sample the simulated basin, and write the files that a user would bring.

A quarter of the hatchery fish are tagged. Samplers see far fewer fish than the real ones do,
which keeps the files small. The records have the real ones' flaws: an untagged batch, blank
expansions, misread scales, a river without scales and a hatchery-year without tags.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from cvchinook.cohort.fishing import with_fishing_rules
from cvchinook.cohort.simulate import misread, sample_tags
from cvchinook.cohort.stock import GROUNDS, HATCHERY, OCEAN, RIVER_CATCH
from cvchinook.examples import fall_basin as basin
from cvchinook.examples import sacramento_index, truth
from cvchinook.examples.tags import recovery_rows, release_rows, with_fishery_codes, write_tables
from cvchinook.rmis.other_tags import RETURN_AGES
from cvchinook.rmis.rules import RUNS
from cvchinook.sources import DataSource

_TRUTH = "fall_run_truth"
SEED = 3
_TAGGED_SHARE = 0.25
_SAMPLING_RATES = {OCEAN: 1 / 80, RIVER_CATCH: 1 / 50, HATCHERY: 1 / 25, GROUNDS: 1 / 25}
_HATCHERIES = tuple(basin.HATCHERIES.values())
_OUTSIDE_THE_BASIN = "MOKELUMNE RIVER"
_UNSAMPLED = "BATTLE CREEK"
_SAMPLERS = {"SF": ("CDFW", "SFSF"), "NO": ("ODFW", "04"), "WA": ("WDFW", "2")}
_SCALE_YEARS = range(2008, basin.LAST_YEAR + 1)
_SCALES = {"unknown": 100, "known": 50}  # at each place, each year
#: The chance of each read age (rows), given the true age (columns).
_MISREADING = np.array([[0.95, 0.03, 0.0], [0.05, 0.92, 0.15], [0.0, 0.05, 0.85]])

_POOLED_BROOD = 2002  # Coleman releases one batch without tags
_WITHOUT_SCALES = ("YUBA RIVER", 2012)
_WITHOUT_TAGS = ("COLEMAN NFH", 2020)


def write_example(folder: Path) -> None:
    """Write every input file, the Sacramento Index series and the true values."""
    rng = np.random.default_rng(SEED)
    groups = basin.simulate_basin(rng)
    fates = pd.concat(
        (group.fates.assign(group=name) for name, group in groups.items()), ignore_index=True
    )
    fates = fates[fates["run_year"] <= basin.LAST_YEAR].rename(columns={"fate": "place"})
    fates["age"] = fates["run_year"] - fates["brood_year"]
    spawners = fates[~fates["place"].isin([OCEAN, RIVER_CATCH, _OUTSIDE_THE_BASIN])]
    counts = spawners.groupby(["run_year", "place"])["fish"].sum().astype(int).reset_index()
    southern = with_fishery_codes(basin.FLEETS.query("area != 'WA'"))
    seasons = pd.MultiIndex.from_product(
        [range(basin.BROODS[0], basin.LAST_YEAR + 1), range(4, 11)], names=["year", "month"]
    )
    seasons = seasons.to_frame(index=False).merge(southern, how="cross")
    tables = {
        "releases": _releases(),
        "recoveries": _recoveries(fates[fates["group"] != "natural"], rng),
        "sites": pd.DataFrame(
            [(*sampler, area) for area, sampler in _SAMPLERS.items()],
            columns=["agency", "sampling_site", "area"],
        ),
        "size_limits": seasons.drop(columns=["release_mortality", "share"]),
        "release_mortality": seasons.drop(columns=["size_limit", "share"]),
        "river_escapement": counts[~counts["place"].isin(_HATCHERIES)],
        "hatchery_escapement": counts[counts["place"].isin(_HATCHERIES)],
        "scales": _scales(spawners, rng),
        "hatchery_returns": _hatchery_returns(spawners),
        "adjustments": _adjustments(),
        _TRUTH: basin.true_values(groups),
    }
    write_tables(folder, tables)
    sacramento_index.write_example(folder)


def load_truth(source: DataSource) -> pd.DataFrame:
    """Read the true values, which have their own name because other examples include this one."""
    return truth.load_truth(source, _TRUTH)


def _tag_code(hatchery: pd.Series, brood_year: pd.Series) -> pd.Series:
    number = hatchery.map({name: f"09{i}" for i, name in enumerate(basin.RELEASED)})
    return number + brood_year.astype(str).str[1:]


def _releases() -> pd.DataFrame:
    batches = pd.MultiIndex.from_product([basin.RELEASED, basin.BROODS]).to_frame(index=False)
    hatchery, brood = batches[0], batches[1]
    released = hatchery.map(basin.RELEASED)
    table = release_rows(
        _tag_code(hatchery, brood),
        brood,
        released,
        (released * _TAGGED_SHARE).astype(int),
        hatchery_location_name=hatchery.map(basin.HATCHERIES),
        run=RUNS["fall"],
    )
    pooled = (hatchery == "Coleman") & (brood == _POOLED_BROOD)
    untagged = table[pooled].assign(tag_code_or_release_id="!0001", cwt_1st_mark_count=0)
    table.loc[pooled, "non_cwt_1st_mark_count"] = 0
    return pd.concat([table, untagged])


def _recoveries(fates: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    place = fates["place"]
    fate = place.where(place.isin([OCEAN, RIVER_CATCH]), GROUNDS)
    fates = fates.assign(fate=fate.mask(place.isin(_HATCHERIES), HATCHERY))
    fates = fates[(place != _WITHOUT_TAGS[0]) | (fates["run_year"] != _WITHOUT_TAGS[1])]
    at_sea = fates["fate"] == OCEAN
    ocean = with_fishing_rules(basin.STOCK, fates[at_sea].astype({"year": int, "month": int}))
    ocean["place"] = "OCEAN AREA " + ocean["area"]
    river = fates[~at_sea].replace({"place": {RIVER_CATCH: "SAC R AB FEATHER"}})
    fates = pd.concat([ocean, river], ignore_index=True)
    tags = sample_tags(fates, _SAMPLING_RATES, _TAGGED_SHARE, rng)
    legal = ndtr((tags["length_mean"] - tags["size_limit"]) / tags["length_sd"])
    inches = tags["length_mean"] - tags["length_sd"] * ndtri(legal * rng.random(len(tags)))
    blank = (tags["fate"] == OCEAN) & (rng.random(len(tags)) < 0.002)
    samplers = pd.DataFrame(_SAMPLERS, ["agency", "site"]).T
    return recovery_rows(
        tags.assign(expansion=tags["expansion"].mask(blank)),
        _tag_code(tags["group"], tags["brood_year"]),
        river_month=10,
        reporting_agency=tags["area"].map(samplers["agency"]).fillna("CDFW"),
        sampling_site=tags["area"].map(samplers["site"]),
        recovery_location_name=tags["place"],
        length=np.ceil((25.4 * inches - 26.504) / 1.0403).astype("Int64"),
    )


def _scales(spawners: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    fish = spawners[spawners["run_year"].isin(_SCALE_YEARS) & (spawners["place"] != _UNSAMPLED)]
    fish = fish[(fish["place"] != _WITHOUT_SCALES[0]) | (fish["run_year"] != _WITHOUT_SCALES[1])]
    tagged = fish["fish"] * np.where(fish["group"] == "natural", 0, _TAGGED_SHARE)
    samples = []
    for kind, present in (("unknown", fish["fish"] - tagged), ("known", tagged)):
        ages = present.groupby([fish["run_year"], fish["place"], fish["age"]]).sum().unstack()
        ages = ages.fillna(0)[ages.sum(axis=1) > 0]
        drawn = rng.multinomial(_SCALES[kind], ages.div(ages.sum(axis=1), axis=0))
        cells = pd.DataFrame(drawn, ages.index, ages.columns).stack()
        scales = cells.index.repeat(cells).to_frame(index=False).astype({"run_year": int})
        age = scales.pop("age").astype(int)
        known = kind == "known"
        samples.append(
            scales.assign(
                read_age=misread(age, _MISREADING, rng),
                known_age=age * known,
                supplement="N",
                tag_code="090000" if known else None,
            )
        )
    return pd.concat(samples)


def _hatchery_returns(spawners: pd.DataFrame) -> pd.DataFrame:
    place, year = _WITHOUT_TAGS
    ours = spawners["group"].map(basin.HATCHERIES) == place
    returned = spawners[ours & (spawners["place"] == place) & (spawners["run_year"] == year)]
    fish = returned.set_index("age")["fish"].reindex(RETURN_AGES, fill_value=0)
    row = {f"tagged_{age}": _TAGGED_SHARE * count for age, count in fish.items()}
    row |= {f"fish_{age}": count for age, count in fish.items()}
    return pd.DataFrame([{"run_year": year, "place": place} | row])


def _adjustments() -> pd.DataFrame:
    rows = [
        ("pool brood", "COLEMAN NFH", _POOLED_BROOD, None),
        *(("natural share", _UNSAMPLED, year, 1.0) for year in _SCALE_YEARS),
    ]
    return pd.DataFrame(rows, columns=["rule", "place", "year", "value"])
