"""Turn the command line's names and ``KEY=VALUE`` pairs into checked jobs."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from cvchinook.errors import InputError, unknown_name
from cvchinook.parameters import Parameter
from cvchinook.reporting.catalog import Report, catalog, find_report

_MOST_YEARS = 100


@dataclass(frozen=True)
class Job:
    """One run of one notebook, with a value for each parameter, and with its solutions or not."""

    report: Report
    values: dict[str, Any]
    solutions: bool = True
    word: bool = False

    @property
    def label(self) -> str:
        """The name of the job's folder: the report's name, and its year if it has one."""
        year = self.values.get("year")
        return self.report.name if year is None else f"{self.report.name}-{year}"

    @property
    def title(self) -> str:
        """The report's heading, with the job's year if it has one."""
        year = self.values.get("year")
        return self.report.title if year is None else f"{self.report.title}, {year}"


def plan(names: Sequence[str], assignments: Sequence[str], data: str | None = None) -> list[Job]:
    """Return the jobs for the named reports, or for all if none is named.

    A parameter goes to each report that has it, and ``year=FIRST..LAST`` makes a job a year.
    The whole book also includes any ``other_years`` that an annual report names in its header.
    """
    reports = [find_report(name) for name in dict.fromkeys(names)] or list(catalog().values())
    given = _split(assignments)
    valid = dict.fromkeys(name for report in reports for name in report.parameters)
    for name in given:
        if name not in valid:
            raise unknown_name("parameter", name, valid)
    if data is not None:
        if "data" in given:
            raise InputError("Give the data once: --data or -p data=, not both.")
        given["data"] = data
    data = given.get("data", "auto")
    if data not in ("auto", "study", "example") and not (data and Path(data).expanduser().is_dir()):
        raise InputError(f"--data takes study, example or a folder; got {data!r}.")
    return [job for report in reports for job in _jobs(report, given, whole_book=not names)]


def _split(assignments: Sequence[str]) -> dict[str, str]:
    given: dict[str, str] = {}
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        if not equals:
            raise InputError(f"Write a parameter as KEY=VALUE; got {assignment!r}.")
        if name.strip() in given:
            raise InputError(f"Parameter {name.strip()} is given twice.")
        given[name.strip()] = text
    return given


def _jobs(report: Report, given: dict[str, str], *, whole_book: bool) -> list[Job]:
    values = {
        name: parameter.parse(given[name]) if name in given.keys() - {"year"} else parameter.default
        for name, parameter in report.parameters.items()
    }
    if "year" not in values:
        return [Job(report, values)]
    years = [*_years(report.parameters["year"], given.get("year", str(values["year"])))]
    if whole_book and "year" not in given and values["data"] in ("auto", "study", "example"):
        years = [*report.other_years, *years]
    return [Job(report, values | {"year": year or _latest_year(report, values)}) for year in years]


def _latest_year(report: Report, values: dict[str, Any]) -> int:
    """Settle a ``year`` of 0 before the run, since it names the report's folder."""
    return int(import_module(f"cvchinook.studies.{report.study}").latest_year(values["data"]))


def _years(parameter: Parameter, text: str) -> range:
    ends = [parameter.parse(end) for end in re.split(r"\.\.", text, maxsplit=1)]
    years = range(ends[0], ends[-1] + 1)
    if not 0 < len(years) <= _MOST_YEARS:
        raise InputError(
            f"Write years as FIRST..LAST, at most {_MOST_YEARS} of them; got {text!r}."
        )
    return years
