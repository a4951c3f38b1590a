"""``cvchinook report``, ``cvchinook list`` and ``cvchinook students``."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from cvchinook.errors import InputError
from cvchinook.writing import filling_folder

Names = Annotated[
    list[str] | None,
    typer.Argument(metavar="[NAME]...", help="The names of the reports. The default is all."),
]


def report(
    names: Names = None,
    parameters: Annotated[
        list[str] | None,
        typer.Option(
            "-p",
            "--parameter",
            metavar="KEY=VALUE",
            help="Set a parameter of the report. Repeat the option to set several. `cvchinook "
            "list` shows each report's parameters.",
        ),
    ] = None,
    data: Annotated[
        str | None,
        typer.Option(
            metavar="study|example|DIR",
            help="Use the study data, simulated example data, or your own files in a folder. The "
            "default is the study data if they are present, and otherwise the example data.",
        ),
    ] = None,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder in which to write the reports.")
    ] = Path("reports"),
    solutions: Annotated[
        bool, typer.Option(help="Include the solutions to the chapters' exercises.")
    ] = True,
    word: Annotated[
        bool,
        typer.Option("--word", help="Also write each report as report.docx, for editing in Word."),
    ] = False,
) -> None:
    """Run notebooks and write each as an HTML report with its tables and figures."""
    from cvchinook.reporting.plan import plan

    jobs = plan(names or [], parameters or [], data)

    from cvchinook.reporting.build import build

    build([replace(job, solutions=solutions, word=word) for job in jobs], out)


def list_reports(names: Names = None) -> None:
    """List the reports and their parameters."""
    from cvchinook.reporting.catalog import catalog, find_report

    for name in names or catalog():
        found = find_report(name)
        print(f"{name}  ({found.path.name})")
        for each in found.parameters.values():
            print(f"  {each.name} = {each.default!r}\n      {each.description} ({each.allowed})")


def students(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    solutions: Annotated[
        bool, typer.Option(help="Keep the solutions, as the source of an nbgrader assignment.")
    ] = False,
    data: Annotated[
        str,
        typer.Option(
            metavar="study|example",
            help="The data for the projects. The default is the study data, if they are present.",
            show_default=False,
        ),
    ] = "auto",
) -> None:
    """Write a course kit: the chapters as .ipynb files without solutions, and three projects."""
    from cvchinook.reporting.students import write_projects, write_student_folder

    if data not in ("auto", "study", "example"):
        raise InputError(f"--data must be study or example; got {data!r}.")
    with filling_folder(folder) as new:
        count = write_student_folder(new, solutions=solutions)
        simulated = write_projects(new / "projects", data)
    if simulated and data == "auto":
        print(
            f"The study data are absent, so these project files are simulated: "
            f"{', '.join(simulated)}. For the real records, run `cvchinook data fetch` and write "
            "the kit again."
        )
    print(f"Wrote {count} notebooks and three projects. Open them with: jupyter lab {folder}")
