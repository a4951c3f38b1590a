"""`reconstruct`: the command's options in, a `Reconstruction` out."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from cvchinook.assessment.inputs import StockInputs, gather
from cvchinook.assessment.output import check_folder
from cvchinook.assessment.reconstruction import Reconstruction, reconstruct_records
from cvchinook.cohort import Conventions, Uncertainty
from cvchinook.cohort.bootstrap import Progress
from cvchinook.errors import InputError
from cvchinook.estimates import check_draws
from cvchinook.rmis.selection import parse_where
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
    where: Mapping[str, object] | Iterable[str] | str = (),
    tag_codes: FileName | Iterable[str] | None = None,
    by: str | None = None,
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
        The run picks releases out, and gives the default birthday month, such as 9 for ``fall``.
    where
        Keeps the releases that have a value, or one of several, in each of some columns, as in
        ``{"release_water": "marine"}`` or ``["release_water=marine"]``.
    tag_codes
        Keeps these releases: a list of codes, or a file of them.
    by
        A release column. Each value is reconstructed as a group, and the groups are compared.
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
    check_draws(draws, seed)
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
        where=parse_where(where or ()),
        tag_codes=_file_or_codes(tag_codes),
        by=by,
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


def _file_or_codes(given: FileName | Iterable[str] | None) -> FileName | tuple[str, ...] | None:
    if given is None or isinstance(given, str | PathLike):
        return given
    if not (codes := tuple(given)):
        raise InputError("The list of tag codes is empty.")
    return codes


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
