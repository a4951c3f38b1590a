"""``cvchinook data fetch`` and ``cvchinook data example``."""

from importlib import import_module
from pathlib import Path
from typing import Annotated, cast

import typer

from cvchinook.errors import InputError
from cvchinook.paths import cache_folder
from cvchinook.terminal import say
from cvchinook.writing import filling_folder

app = typer.Typer(no_args_is_help=True, help="Get the study data, or write example data.")


@app.command()
def fetch(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[REPORT]...",
            help="Fetch only the files that these reports need. The default is every report.",
        ),
    ] = None,
) -> None:
    """Download the studies' public files into the cache, and verify them."""
    from cvchinook.reporting.catalog import catalog, find_report
    from cvchinook.sources.fetch import fetch, in_order_of_need

    studies = [find_report(name).study for name in names or catalog()]
    needs = [import_module(f"cvchinook.studies.{study}").DATASETS for study in studies if study]
    # If the server stops the downloads part way, as many reports as possible have their inputs.
    needs.sort(key=lambda datasets: sum(file.is_input for file in in_order_of_need(datasets)))
    files = in_order_of_need(name for datasets in needs for name in datasets)
    if not files:
        say("No study files are needed.")
        return
    say(f"Fetching {len(files)} study files into {cache_folder()}")
    origins = fetch(files)
    say(f"Verified: {', '.join(f'{count} {how}' for how, count in origins.items())}.")


@app.command()
def example(
    name: Annotated[str, typer.Argument(help="The report whose inputs to simulate.")],
    folder: Annotated[Path, typer.Argument(help="A new or empty folder.")],
) -> None:
    """Write a report's simulated input files, which you can use as templates for your own."""
    from cvchinook.reporting.catalog import find_report
    from cvchinook.sources import Study, write_example

    study = find_report(name).study
    if study is None:
        raise InputError(f"The {name} report reads no files.")
    with filling_folder(folder) as new:
        write_example(cast(Study, import_module(f"cvchinook.studies.{study}")), new)
    say(f"Wrote simulated files. Try: cvchinook report {name} --data {folder}")
