"""`reconstruct`: the command's options in, a `Reconstruction` out."""

from collections.abc import Iterable
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

from cvchinook.assessment.inputs import StockInputs, gather
from cvchinook.assessment.output import check_folder
from cvchinook.assessment.reconstruction import Reconstruction, reconstruct_records
from cvchinook.cohort import Conventions, Uncertainty
from cvchinook.cohort.bootstrap import MOST_DRAWS, Progress
from cvchinook.errors import InputError
from cvchinook.sources import DataSource
from cvchinook.sources.choice import FileName
from cvchinook.terminal import bar_if_slow


def reconstruct(
    stock: FileName | None = None,
    *,
    releases: FileName | None = None,
    recoveries: FileName | Iterable[FileName] = (),
    hatchery: str | Iterable[str] = (),
    broods: str | int | range | tuple[int, int] | None = None,
    run: str | None = None,
    birthday_month: int | None = None,
    draws: int = 1000,
    seed: int = 0,
    conventions: str | Conventions = "corrected",
    uncertainty: Uncertainty | None = None,
    out: FileName | None = None,
) -> Reconstruction:
    """Reconstruct a coded-wire-tagged stock, as ``cvchinook reconstruct`` does.

    Parameters
    ----------
    stock
        A stock file, or ``fall-run`` or ``winter-run``. The other arguments override it.
    releases, recoveries
        RMIS exports: one of releases, and one or several of recoveries.
    hatchery
        One or several RMIS names or codes. With no files, the coastwide study data are used.
    broods
        Such as ``"2005-2015"`` or ``(2005, 2015)``. By default, all that the recoveries reach.
    run, birthday_month
        The run picks releases out. The birthday month is 9 for ``fall`` and 3 for ``winter``,
        and must be given for any other.
    draws
        Bootstrap draws; 0 gives point estimates only.
    uncertainty
        The sources of error to draw. By default, sampling error alone.
    out
        A folder for the command's files. By default nothing is written.

    Raises
    ------
    InputError
        If a file or an argument is wrong. The message says where and why.
    """
    if not (isinstance(draws, Integral) and 0 <= draws <= MOST_DRAWS):
        raise InputError(f"draws must be a whole number from 0 to {MOST_DRAWS:,}; got {draws!r}.")
    if not (isinstance(seed, Integral) and seed >= 0):
        raise InputError(f"seed must be a whole number, zero or more; got {seed!r}.")
    chosen = Conventions.named(conventions) if isinstance(conventions, str) else conventions
    if out is not None:
        check_folder(Path(out))
    inputs = gather(
        DataSource("user"),
        stock,
        releases,
        _each(recoveries),
        hatcheries=_each(hatchery),
        broods=broods,
        run=run,
        birthday_month=birthday_month,
        uncertainty=uncertainty,
    )
    with bar_if_slow("Drawing") as progress:
        found = reconstruct_inputs(inputs, draws, seed, chosen, progress)
    if out is not None:
        found.save(Path(out))
    return found


def _each(values: Any) -> tuple[Any, ...]:
    return (values,) if isinstance(values, str | PathLike) else tuple(values or ())


def reconstruct_inputs(
    inputs: StockInputs,
    draws: int,
    seed: int,
    conventions: Conventions,
    progress: Progress | None = None,
) -> Reconstruction:
    """Reconstruct a stock whose inputs have been gathered."""
    return reconstruct_records(
        inputs.records,
        inputs.settings,
        inputs.lengths,
        draws=draws,
        seed=seed,
        conventions=conventions,
        files=inputs.files,
        progress=progress,
    )
