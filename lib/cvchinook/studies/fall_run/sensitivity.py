"""What each correction, and each source of error, does to the basin's totals."""

from dataclasses import fields, replace
from functools import partial

import pandas as pd
import xarray as xr

from cvchinook.cohort import CORRECTED, PUBLISHED, Conventions, Uncertainty, expand, resample
from cvchinook.cohort.assumptions import with_other_mortalities
from cvchinook.cohort.sampling import CERTAIN
from cvchinook.studies.fall_run.counting import counted_tags, expand_tags
from cvchinook.studies.fall_run.inputs import FallRunInputs
from cvchinook.studies.fall_run.reconstruction import CORRECTIONS, Basin

_MINOR = (
    "every_recovery",
    "exact_survival",
    "draw_tagged_share",
    "draw_half_tags",
    "project_broods",
)


def corrections_in_turn(inputs: FallRunInputs, north_of_falcon: bool = True) -> xr.Dataset:
    """Return the total's point estimates, (step, run year), as each correction joins the last.

    The first step is `PUBLISHED`. The last adds the minor ones together, and is `CORRECTED`.
    """
    steps, so_far = {"Published": PUBLISHED}, PUBLISHED
    for switch, label in CORRECTIONS.items():
        if switch not in _MINOR:
            steps[label] = so_far = replace(so_far, **{switch: True})
    steps["Minor corrections"] = CORRECTED
    basin, totals = Basin(inputs), []
    for conventions in steps.values():
        fish = expand_tags(inputs, conventions, north_of_falcon)
        totals.append(resample(basin.origins, fish, draws=0, report=basin.report).point["total"])
    return xr.concat(totals, pd.Index(list(steps), name="step", dtype=object))


def over_assumptions(
    inputs: FallRunInputs, conventions: Conventions, north_of_falcon: bool = True
) -> xr.Dataset:
    """Return the total's point estimates at each ``corner`` of the assumed mortalities' range."""
    basin, tags = Basin(inputs), counted_tags(inputs, conventions, north_of_falcon)
    totals = []
    for stock in with_other_mortalities(inputs.stock):
        fish = expand(stock, tags, conventions, by=["hatchery", "site"])
        totals.append(resample(basin.origins, fish, draws=0, report=basin.report).point["total"])
    return xr.concat(totals, "corner")


def variance_by_source(
    inputs: FallRunInputs,
    conventions: Conventions,
    uncertainty: Uncertainty,
    *,
    north_of_falcon: bool = True,
    draws: int = 100,
    seed: int = 0,
) -> dict[str, xr.Dataset]:
    """Return, by group, each estimate's variance when one ``source`` of error alone is drawn.

    The sources are independent, so their variances add up nearly to that of all together.
    """
    basin, fish = Basin(inputs), expand_tags(inputs, conventions, north_of_falcon)
    draw = partial(resample, basin.origins, fish, draws=draws, seed=seed, report=basin.report)
    sizes = {source.name: getattr(uncertainty, source.name) for source in fields(Uncertainty)}
    results = {
        source: draw(uncertainty=replace(CERTAIN, **{source: size}))
        for source, size in sizes.items()
        if size
    }
    sources = pd.Index(list(results), name="source", dtype=object)
    return {
        group: xr.concat(
            [result.draws[group].var("draw", skipna=False) for result in results.values()], sources
        )
        for group in ("hatchery", "natural", "total")
    }
