"""A cohort projected forward by hand, with none of the library, and written as RMIS records."""

from pathlib import Path

import pandas as pd

import cvchinook
from cvchinook.assessment.reconstruction import reconstruct_tables
from cvchinook.assessment.settings import Settings

CASES = Path(__file__).parent / "cases"
MATURATION = {2: 0.1, 3: 0.6, 4: 0.9, 5: 1.0}
RELEASED, TAGGED, RECRUITS = 1_000_000, 250_000, 20_000
SEA, RIVER = "6MO      PPPS", "6FCSABAT CNFH"


def project(broods=range(2000, 2004), birthday=9, maturation=MATURATION, legal=1.0, harvest=0.08):
    """Return releases, recoveries whose expansions are a census, and the true values by key.

    A share ``harvest`` of the fish at sea is landed each May and July. Only ``legal`` of those
    contacted are kept, and 26% of the others die.
    """
    rows, truth = [], {}
    for brood in broods:
        at_sea, code = RECRUITS, f"06{brood}"
        truth["early_survival", brood, 0] = RECRUITS / RELEASED
        for age, maturing in maturation.items():
            start, killed = at_sea, 0.0
            for step in range(12):
                year, month = divmod(12 * (brood + age - 1) + birthday - 1 + step, 12)
                if month + 1 in (5, 7):
                    landed = harvest * at_sea
                    contacts = landed / legal
                    deaths = landed + 0.26 * (contacts - landed) + 0.05 * contacts
                    rows.append((code, year, f"{year}{month + 1:02}15", 10, SEA, landed))
                    at_sea, killed = at_sea - deaths, killed + deaths
                at_sea *= (0.5 if age == 2 else 0.8) ** (1 / 12)
            year = brood + age
            for fishery, share in ((46, 0.1), (50, 0.5), (54, 0.4)):
                fish = at_sea * maturing * share
                rows.append((code, year, f"{year}{birthday:02}20", fishery, RIVER, fish))
            at_sea *= 1 - maturing
            truth["maturation_rate", brood, age] = maturing
            truth["ocean_impact_rate", brood, age] = killed / start
    columns = "tag_code run_year recovery_date fishery recovery_location_code estimated_number"
    recoveries = pd.DataFrame(rows, columns=columns.split())
    recoveries["estimated_number"] *= TAGGED / RELEASED
    recoveries = recoveries.assign(
        reporting_agency="CDFW", recovery_id=recoveries.index + 1, tag_status=1, sample_type=1
    )
    releases = pd.DataFrame({"brood_year": broods}).assign(
        tag_code_or_release_id=[f"06{brood}" for brood in broods],
        species=1,
        run=3,
        hatchery_location_name="TEST CREEK NFH",
        cwt_1st_mark="5000",
        cwt_1st_mark_count=TAGGED,
        non_cwt_1st_mark_count=RELEASED - TAGGED,
    )
    return releases, recoveries, truth


def values(estimates):
    """Return the hatchery estimates of each brood, keyed as `project` keys the truth."""
    rows = estimates[(estimates["group"] == "hatchery") & estimates["brood_year"].notna()]
    keys = zip(rows["quantity"], rows["brood_year"], rows["age"].fillna(0), strict=True)
    return dict(zip(keys, rows["estimate"], strict=True))


def largest_error(estimates, truth):
    found = values(estimates)
    return max(abs(found[key] - value) for key, value in truth.items())


def fit(releases, recoveries, **settings):
    return reconstruct_tables(releases, recoveries, Settings(**settings), draws=0)


def run_case(case, *recoveries, **options):
    files = [CASES / case / name for name in recoveries]
    releases = CASES / case / "releases.csv"
    return cvchinook.reconstruct(releases=releases, recoveries=files, draws=0, **options)


def with_rows(table, *changes):
    """Append a changed copy of the first row for each set of changes."""
    fresh = [
        {"recovery_id": f"x{i}"} if "recovery_id" in table else {} for i in range(len(changes))
    ]
    rows = [table.iloc[0].to_dict() | new | each for new, each in zip(fresh, changes, strict=True)]
    return pd.concat([table, pd.DataFrame(rows)], ignore_index=True)


def audited(found, table="recoveries"):
    """Return the rows of one table by outcome and reason, once they are seen to add up."""
    audit = found.audit[found.audit["table"] == table]
    read, parts = audit.iloc[0], audit.iloc[1:]
    assert parts["rows"].sum() == read["rows"]
    return parts.set_index(["outcome", "reason"])["rows"].to_dict()


def write(folder, **tables):
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    return [folder / f"{name}.csv" for name in tables]
