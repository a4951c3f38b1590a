"""Flag the estimates that are affected by gaps in the sampling or by small samples."""

import numpy as np

from cvchinook.cohort import flags
from cvchinook.cohort.coverage import Coverage
from cvchinook.cohort.flags import Flag, from_age, in_run_years
from cvchinook.cohort.labels import BY_BROOD, BY_BROOD_AND_AGE, BY_RUN_YEAR
from cvchinook.cohort.stock import Array, Stock

#: An estimate that depends on fewer tags or scales than this is flagged.
FEW = 20


def gaps(coverage: Coverage) -> list[Flag]:
    """Flag the estimates that depend on an unsampled return, and maturation at the oldest age."""
    stock = coverage.stock
    incomplete = ~coverage.known
    in_run = in_run_years(stock, incomplete & coverage.sampled)
    ages = range(stock.youngest_spawner_age, coverage.oldest_age + 1)
    broods_in_run = stock.by_run_year(np.ones((1, *incomplete.shape)), ages)[0]
    last_age = np.array(stock.ages) == coverage.oldest_age
    return [
        Flag(flags.INCOMPLETE, BY_BROOD_AND_AGE, incomplete),
        Flag(flags.INCOMPLETE, BY_BROOD, incomplete[:, 0], flags.OF_TAGGED_BROOD),
        Flag(flags.INCLUDES_INCOMPLETE, BY_RUN_YEAR, in_run),
        *projected(coverage),
        Flag(flags.LACKS_OLDEST, BY_RUN_YEAR, broods_in_run < len(ages)),
        Flag(flags.ALL_MATURE, ("age",), last_age, ("maturation_rate",)),
    ]


def projected(coverage: Coverage) -> list[Flag]:
    """Flag the rates that depend on a projected return.

    A run year's spawner reduction depends on the fishing of its broods at every earlier age, so it
    is flagged if any return of those broods is projected.
    """
    if not coverage.projected.any():
        return []
    stock, sampled = coverage.stock, coverage.sampled
    whole_broods = coverage.projected.any(axis=1, keepdims=True) & sampled
    from_jacks = np.zeros_like(sampled)
    from_jacks[:, 0] = coverage.projected[:, 1] & ~sampled[:, 2:3].any(axis=1)
    return [
        *flags.on_rates(stock, flags.PROJECTED, from_age(coverage.projected), whole_broods),
        *flags.on_rates(stock, flags.FROM_JACKS, from_jacks, from_jacks),
    ]


def lent(lender: Coverage, borrower: Coverage) -> list[Flag]:
    """Flag the borrower's rates where they come from an incomplete or projected hatchery brood."""
    unseen = ~lender.sampled & ~lender.known & borrower.sampled
    return [
        *projected(lender),
        *flags.resting_on(lender.stock, flags.INCOMPLETE, unseen, counts=False),
    ]


def simulated(stock: Stock) -> list[Flag]:
    """Flag every estimate of a simulated stock."""
    return [Flag(flags.SIMULATED, (), np.array(True))] if stock.simulated else []


def few_tags(stock: Stock, ocean_tags: Array, river_tags: Array, spawner_tags: Array) -> list[Flag]:
    """Flag the rates for which either outcome, such as caught or not caught, has few tags.

    The three arrays are numbers of tags, (brood, age). ``river_tags`` includes the river catch, and
    ``spawner_tags`` does not.
    """
    all_tags = ocean_tags + river_tags
    older = _older(all_tags)
    caught = stock.by_run_year(ocean_tags[None], stock.spawner_ages)[0]
    escaped_tags = river_tags if stock.river_catch_escapes else spawner_tags
    escaped = stock.by_run_year(escaped_tags[None], stock.spawner_ages)[0]
    counts = {
        "maturation_rate": (BY_BROOD_AND_AGE, np.minimum(river_tags, older)),
        "ocean_impact_rate": (BY_BROOD_AND_AGE, np.minimum(ocean_tags, river_tags + older)),
        "early_survival": (BY_BROOD, all_tags.sum(axis=1)),
        "srr": (BY_RUN_YEAR, np.minimum(caught, escaped)),
    }
    return [
        Flag(flags.FEW_TAGS, dims, tags < FEW, (quantity,))
        for quantity, (dims, tags) in counts.items()
    ]


def few_scales(coverage: Coverage, text: str, scales: Array) -> Flag:
    """Flag the maturation rates with few scales at their own age, or at all older ages together.

    ``scales`` is the number of scales, (run year, age).
    """
    stock = coverage.stock
    by_brood = stock.by_brood(scales[None])[0]
    few = np.minimum(by_brood, _older(by_brood)) < FEW
    estimated = np.array(stock.ages) < coverage.oldest_age
    return Flag(text, BY_BROOD_AND_AGE, few & estimated, ("maturation_rate",))


def undersized(stock: Stock, landed: Array, contacts: Array) -> Flag:
    """Flag the impact rates of the ages at which most of the fish contacted are sublegal.

    Only landed fish yield tags. At such an age one tag therefore represents many deaths, and a
    brood from which no tag is found appears to have had no impact. For that reason all broods are
    judged together. ``landed`` and ``contacts`` are in fish, (draw, brood, age).
    """
    mostly = landed.sum(axis=(0, 1)) < contacts.sum(axis=(0, 1)) / 2
    return Flag(flags.UNDERSIZED, ("age",), mostly, ("ocean_impact_rate",))


def _older(counts: Array) -> Array:
    """Return the total of (brood, age) counts at all ages above each one."""
    return counts.sum(axis=1, keepdims=True) - counts.cumsum(axis=1)
