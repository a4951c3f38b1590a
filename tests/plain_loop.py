"""Cohort reconstruction the slow, obvious way: one draw, one tag and one month at a time.

It shares no arithmetic with the engine, so it checks the engine's answers and sets the pace that
the benchmarks compare with.
"""

import math
from collections import defaultdict
from statistics import NormalDist


def one_draw(stock, tags, rng=None):
    """Return {(quantity, brood, age): rate} from records that already hold their fishing rules."""
    impact, returns = defaultdict(float), defaultdict(float)
    for tag in tags:
        found = tag["expansion"]
        if rng is not None and found > 1:
            found = 1 + rng.negative_binomial(1, 1 / found)
        fish = found / tag["tagged_share"]
        if tag["fate"] != "ocean":
            returns[tag["brood_year"], tag["run_year"] - tag["brood_year"]] += fish
            continue
        legal = 1.0
        if tag["size_limit"] > 0 and tag["length_mean"] > 0:
            legal = 1 - NormalDist(tag["length_mean"], tag["length_sd"]).cdf(tag["size_limit"])
        contacts = fish / max(legal, stock.minimum_legal_share)
        released_dead = (contacts - fish) * tag["release_mortality"]
        deaths = fish + released_dead + contacts * stock.drop_off_mortality
        impact[tag["brood_year"], tag["year"], tag["month"]] += deaths

    rates = {}
    for brood in stock.broods:
        at_sea = 0.0
        for age in range(stock.oldest_age, 1, -1):
            mortality = stock.natural_mortality[min(age - 2, len(stock.natural_mortality) - 1)]
            at_sea += returns[brood, age]
            rates["maturation_rate", brood, age] = _rate(returns[brood, age], at_sea)
            year, month, killed = brood + age, stock.birthday_month, 0.0
            for _ in range(12):
                year, month = (year, month - 1) if month > 1 else (year - 1, 12)
                at_sea = at_sea / (1 - mortality) ** (1 / 12) + impact[brood, year, month]
                killed += impact[brood, year, month]
            rates["ocean_impact_rate", brood, age] = _rate(killed, at_sea)
    return rates


def _rate(part, whole):
    return part / whole if whole else math.nan


def records(stock, tags):
    """Return the engine's table of tags as plain records, with each ocean tag's rules."""
    from cvchinook.cohort.fishing import with_fishing_rules

    at_sea = tags["fate"] == "ocean"
    ocean = with_fishing_rules(stock, tags[at_sea])
    return ocean.to_dict("records") + tags[~at_sea].to_dict("records")
