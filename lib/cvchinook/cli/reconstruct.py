"""``cvchinook reconstruct``, ``cvchinook stocks`` and ``cvchinook new-stock``."""

from pathlib import Path
from typing import Annotated

import typer

from cvchinook.errors import InputError
from cvchinook.terminal import say


def reconstruct(
    files: Annotated[
        list[str] | None,
        typer.Argument(metavar="[STOCK.toml]", help="A stock file, or fall-run or winter-run."),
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
            help="Keep this hatchery; repeat to pool several. With no files, use coastwide data.",
        ),
    ] = None,
    broods: Annotated[
        str | None, typer.Option(metavar="FIRST-LAST", help="Default: all that have returned.")
    ] = None,
    run: Annotated[
        str | None,
        typer.Option(metavar="fall|winter|spring|...", help="Needed if there are several runs."),
    ] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN=VALUE",
            help="Keep these releases, as in release_water=marine. Repeat it for more values or "
            "columns.",
        ),
    ] = None,
    tag_codes: Annotated[
        str | None, typer.Option(metavar="FILE", help="Keep the releases with these tag codes.")
    ] = None,
    by: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="Compare groups of releases, as by release_age."),
    ] = None,
    birthday_month: Annotated[
        int | None,
        typer.Option(
            metavar="M", help="By its first day spawners have left the sea. Default: by run."
        ),
    ] = None,
    draws: Annotated[int, typer.Option(metavar="N", help="0 gives point estimates.")] = 1000,
    seed: Annotated[int, typer.Option(metavar="S", help="Seed of the random numbers.")] = 0,
    conventions: Annotated[str, typer.Option(metavar="corrected|published")] = "corrected",
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the tables go.")] = Path(
        "reconstruction"
    ),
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
            f"Give one stock file; got {', '.join(stocks)}. Put quotes round a name with spaces."
        )
    if tables and not has_recoveries:
        raise InputError(
            f"{tables[0]} is not a .toml stock file. Name tables with --releases and --recoveries."
        )
    return next(iter(stocks), None), tables


def stocks(
    text: Annotated[
        list[str] | None,
        typer.Argument(metavar="[WORD ...]", help="Part of a hatchery's name, a run or a state."),
    ] = None,
    by: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="List the groups of this release column. Repeatable."),
    ] = None,
) -> None:
    """Search the coastwide stocks, and list their groups of releases."""
    from cvchinook.assessment.search import search_text

    print(search_text(" ".join(text or []), by or []))


def new_stock(
    path: Annotated[Path, typer.Argument(metavar="[STOCK.toml]", help="A new file.")] = Path(
        "stock.toml"
    ),
    example: Annotated[
        str, typer.Option(metavar="starter|fall-run|winter-run", help="The file to start from.")
    ] = "starter",
) -> None:
    """Write a commented stock file to fill in. It never overwrites a file."""
    from cvchinook.assessment.bundled import write_stock_file

    write_stock_file(path, example)
    say(f"Wrote {path}. Fill it in, then run: cvchinook reconstruct {path}")
