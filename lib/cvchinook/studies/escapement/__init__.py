"""Escapement from marked carcasses, in the California Department of Fish and Wildlife's files."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike

from cvchinook.examples.escapement import load_truth, write_example
from cvchinook.mark_recapture import Escapement, estimate
from cvchinook.sources import DataSource
from cvchinook.sources.choice import FileName
from cvchinook.studies.escapement.choice import DATASETS, SURVEYS, load
from cvchinook.studies.escapement.files import read_survey
from cvchinook.terminal import bar_if_slow

__all__ = ["DATASETS", "SURVEYS", "estimate_escapement", "load", "load_truth", "write_example"]


def estimate_escapement(
    histories: FileName,
    chops: FileName,
    covariates: FileName | None = None,
    *,
    gaps: FileName | Sequence[float] | None = None,
    model: str = "constant",
    draws: int = 1000,
    seed: int = 0,
) -> Escapement:
    """Estimate a season's spawners from its marked carcasses, as the ``escapement`` report does.

    Parameters
    ----------
    histories, chops, covariates
        The agency's files. Without the third, only the constant model is fitted.
    gaps
        The time from each survey to the next, or a file of them. By default each is 1.
    model
        ``constant``, ``best``, or what detection and persistence depend on, as in ``length-sex``.
    draws
        Bootstrap draws; 0 gives the point estimate only.

    Raises
    ------
    InputError
        If a file or an argument is wrong. The message says where and why.
    """
    files = DataSource("user")
    survey = read_survey(
        files.named(histories),
        files.named(chops),
        None if covariates is None else files.named(covariates),
        files.named(gaps) if isinstance(gaps, str | PathLike) else gaps,
    )
    with bar_if_slow("Drawing") as progress:
        found = estimate(survey, model, draws=draws, seed=seed, progress=progress)
    return replace(found, simulated=files.simulated)
