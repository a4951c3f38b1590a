"""``cvchinook reconstruct``, ``cvchinook stocks`` and ``cvchinook new-stock``."""

from pathlib import Path
from typing import Annotated

import typer

from cvchinook.errors import InputError
from cvchinook.terminal import say


def reconstruct(
    files: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[STOCK.toml]",
            help="A stock file, or the name of a bundled one, such as fall-run or winter-run.",
        ),
    ] = None,
    releases: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="An RMIS release export.")
    ] = None,
    recoveries: Annotated[
        list[str] | None, typer.Option(metavar="FILE...", help="One or more RMIS recovery exports.")
    ] = None,
    hatchery: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Use this hatchery's releases. Repeat the option to pool several hatcheries. If "
            "you name no files, the coastwide study data are used.",
        ),
    ] = None,
    broods: Annotated[
        str | None,
        typer.Option(
            metavar="FIRST-LAST",
            help="The brood years to reconstruct. The default is all that the recoveries cover.",
        ),
    ] = None,
    run: Annotated[
        str | None,
        typer.Option(
            metavar="fall|winter|spring|...",
            help="The run to reconstruct. It is required if the releases include several runs.",
        ),
    ] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN=VALUE",
            help="Use only the releases that have this value, such as release_water=marine. "
            "Repeat the option for more values or columns.",
        ),
    ] = None,
    tag_codes: Annotated[
        str | None,
        typer.Option(
            metavar="FILE", help="Use only the releases whose tag codes are in this file."
        ),
    ] = None,
    by: Annotated[
        str | None,
        typer.Option(
            metavar="COLUMN",
            help="Group the releases by this column, such as release_age, and compare the groups.",
        ),
    ] = None,
    birthday_month: Annotated[
        int | None,
        typer.Option(
            metavar="M",
            help="The month (1 to 12) by whose first day the spawners have left the ocean. The "
            "remaining fish become a year older on that day. The default depends on the run.",
        ),
    ] = None,
    draws: Annotated[
        int,
        typer.Option(
            metavar="N", help="The number of bootstrap draws. Use 0 for point estimates only."
        ),
    ] = 1000,
    seed: Annotated[int, typer.Option(metavar="S", help="The seed of the random numbers.")] = 0,
    conventions: Annotated[
        str,
        typer.Option(
            metavar="corrected|published",
            help="Whether to apply our corrections to the method, or to follow the calculations "
            "behind the published results.",
        ),
    ] = "corrected",
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder in which to write the results.")
    ] = Path("reconstruction"),
) -> None:
    """Reconstruct a coded-wire-tagged stock from RMIS exports or the coastwide data."""
    stock, more_recoveries = _sort_arguments(files or [], bool(recoveries))
    if len(releases or []) > 1:
        raise InputError("Give one --releases file. Join several exports into one first.")

    from cvchinook.assessment import from_files

    found = from_files.reconstruct(
        stock,
        releases=releases[0] if releases else None,
        recoveries=[*(recoveries or []), *more_recoveries],
        hatchery=hatchery or (),
        broods=broods,
        run=run,
        where=where or (),
        tag_codes=tag_codes,
        by=by,
        birthday_month=birthday_month,
        draws=draws,
        seed=seed,
        conventions=conventions,
        out=out,
    )
    print(f"{found}\n")
    print(f"Wrote {out / 'estimates.csv'}, with the catch, the audit and a record of the run.")


def _sort_arguments(files: list[str], has_recoveries: bool) -> tuple[str | None, list[str]]:
    """Split the bare arguments into the stock file and the further files of ``--recoveries``."""
    stocks = [
        name
        for name in files
        if Path(name).suffix.lower() == ".toml" or not (Path(name).suffix or Path(name).is_file())
    ]
    tables = [name for name in files if name not in stocks]
    if len(stocks) > 1:
        raise InputError(
            f"Give one stock file; got {', '.join(stocks)}. Put quotes around a name with spaces."
        )
    if tables and not has_recoveries:
        raise InputError(
            f"{tables[0]} is not a .toml stock file. Name tables with --releases and --recoveries."
        )
    return next(iter(stocks), None), tables


def stocks(
    text: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[WORD ...]", help="Words to search for in the hatchery names, runs and states."
        ),
    ] = None,
    by: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN",
            help="List each stock's releases, grouped by this column. Repeat it for more columns.",
        ),
    ] = None,
) -> None:
    """Search the coastwide stocks, and list their groups of releases."""
    from cvchinook.assessment.search import search_text

    print(search_text(" ".join(text or []), by or []))


def new_stock(
    path: Annotated[
        Path, typer.Argument(metavar="[STOCK.toml]", help="The file to create.")
    ] = Path("stock.toml"),
    example: Annotated[
        str,
        typer.Option(metavar="starter|fall-run|winter-run", help="The bundled stock file to copy."),
    ] = "starter",
) -> None:
    """Write a commented stock file to fill in. It never overwrites a file."""
    from cvchinook.assessment.bundled import write_stock_file

    write_stock_file(path, example)
    say(f"Wrote {path}. Fill it in, then run: cvchinook reconstruct {path}")
