"""Combine the steps of the reconstruction, for the point estimate and for every draw."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

import pandas as pd

from cvchinook.cohort.bootstrap import Progress, Replicates, Seed, bootstrap
from cvchinook.cohort.borrowing import borrow
from cvchinook.cohort.conventions import CORRECTED, Conventions
from cvchinook.cohort.expansion import Fish, expand
from cvchinook.cohort.groups import Group, hatchery_cohorts
from cvchinook.cohort.natural import NaturalRun, natural_spawners
from cvchinook.cohort.quantities import reported_ages_only, usual_report
from cvchinook.cohort.result import Result
from cvchinook.cohort.sampling import Uncertainty
from cvchinook.cohort.stock import Stock

Groups = Mapping[str, Group]


def group_name(release_group: str) -> str:
    """Return the name that a group of releases has in a result."""
    return f"hatchery: {release_group}"


def reconstruct_cohorts(
    stock: Stock,
    tags: pd.DataFrame,
    released: pd.Series,
    *,
    natural: NaturalRun | None = None,
    run_years: Iterable[int] | None = None,
    conventions: Conventions = CORRECTED,
    uncertainty: Uncertainty | None = None,
    draws: int = 1000,
    seed: Seed = 0,
    progress: Progress | None = None,
    workers: int = 1,
) -> Result:
    """Reconstruct a stock's cohorts from a table of tags, with bootstrap intervals.

    Parameters
    ----------
    stock, tags, conventions
        As for `expand`.
    released, run_years
        As for `hatchery_cohorts`.
    natural
        The escapement counts and scales of the natural-origin fish, if there are any.
    uncertainty, draws, seed, progress, workers
        As for `resample`.

    Returns
    -------
    Result
        The estimates that `quantities` describes, for the group ``hatchery`` and, if its data are
        given, the group ``natural``.
    """
    return resample(
        usual_steps(released, run_years, natural),
        expand(stock, tags, conventions, columns_for(natural)),
        draws=draws,
        seed=seed,
        uncertainty=uncertainty,
        progress=progress,
        workers=workers,
    )


def usual_steps(
    released: pd.Series | None,
    run_years: Iterable[int] | None,
    natural: NaturalRun | None = None,
    release_groups: Mapping[str, pd.Series] | None = None,
) -> Callable[[Fish], Groups]:
    """Return a function that reconstructs the usual groups from the expanded tags.

    The groups are ``hatchery`` and, if its data are given, ``natural``. ``release_groups`` maps
    each value of the tags' ``release_group`` column to the number of fish released by brood. Each
    value adds a further group, which uses the same draws as the pooled ``hatchery`` group.
    """
    years = None if run_years is None else list(run_years)

    def steps(fish: Fish) -> Groups:
        hatchery = hatchery_cohorts(fish, released, years)
        groups: dict[str, Group] = {"hatchery": hatchery}
        if natural is not None:
            groups["natural"] = borrow(hatchery, natural_spawners(natural, fish))
        for value, own in (release_groups or {}).items():
            groups[group_name(value)] = hatchery_cohorts(fish, own, years, release_group=value)
        return groups

    return steps


def columns_for(natural: NaturalRun | None) -> list[str]:
    """Return the columns that `expand` needs as ``by`` to estimate these natural-origin fish."""
    return ["site"] if natural is not None and natural.strata == "site" else []


def resample(
    steps: Callable[[Fish], Groups],
    fish: Fish,
    *,
    draws: int = 1000,
    seed: Seed = 0,
    uncertainty: Uncertainty | None = None,
    report: Callable[[Groups], Replicates] = usual_report,
    progress: Progress | None = None,
    workers: int = 1,
) -> Result:
    """Run some steps once for the point estimate, and again for each block of bootstrap draws.

    Parameters
    ----------
    steps
        A function that takes the expanded tags, and returns reconstructed groups by name.
    fish
        The expanded tags, from `expand`.
    uncertainty
        The sources of error to draw. The default is `Uncertainty.usual` for the conventions.
    report
        A function that takes those groups and returns the arrays to report. By default, they are
        the ones that `quantities` describes.
    draws, seed, progress, workers
        As for `bootstrap`.

    Returns
    -------
    Result
        The point estimates, draws and flags of every group.
    """
    stock, groups = fish.stock, steps(fish)
    result = bootstrap(
        lambda sampler: reported_ages_only(stock, report(steps(fish.redraw(sampler)))),
        stock.reported_coords,
        point=reported_ages_only(stock, report(groups)),
        draws=draws,
        seed=seed,
        uncertainty=uncertainty or Uncertainty.usual(fish.conventions),
        flags={name: group.flags() for name, group in groups.items()},
        progress=progress,
        workers=workers,
    )
    return replace(result, title=stock.name, holds_point=fish.conventions.draw_half_tags)
