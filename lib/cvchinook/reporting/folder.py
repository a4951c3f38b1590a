"""Unpack an executed notebook into a report's folder."""

import base64
import hashlib
import shutil
from collections.abc import Collection
from itertools import count
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from cvchinook.errors import InputError, RunError
from cvchinook.reporting import links
from cvchinook.reporting.former_columns import with_former_columns
from cvchinook.reporting.html import facts, report_html
from cvchinook.reporting.plan import Job
from cvchinook.reporting.word import report_docx
from cvchinook.run_record import record_text, run_record
from cvchinook.writing import locked, replacing_folder, write_text

_WORD = "report.docx"


def is_report(folder: Path) -> bool:
    """Tell a report's folder from any other, such as a reconstruction's."""
    return (folder / "run.json").is_file() and (folder / "notebook.ipynb").is_file()


def check_replaceable(folder: Path) -> None:
    """Refuse to replace anything but an earlier report or an empty folder."""
    if not folder.exists() or is_report(folder):
        return
    if folder.is_file() or any(folder.iterdir()):
        raise InputError(f"{folder} exists and is not a report. Move it, or choose another --out.")


def write_report(
    notebook: NotebookNode, job: Job, folder: Path, book: Collection[str]
) -> tuple[dict[str, Any], list[str]]:
    """Replace ``folder`` with the job's report in one step.

    ``book`` names the reports beside it, to which it may link.

    Returns
    -------
    run, advice
        Its ``run.json``, and what the notebook has to tell whoever built it.
    """
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = links.relinked(cell.source, links.in_reports(book))
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    last = next((output for output in outputs if facts(output).get("role") == "results"), None)
    if last is None:
        raise RunError(f"{job.report.path.name} stopped before its last cell, `page.finish()`.")
    results = facts(last)
    last.metadata["cvchinook"] = {"role": "results"}  # the files below hold the rest
    figures = [output for output in outputs if facts(output).get("role") == "figure"]
    headline = next((facts(figure) for figure in figures if facts(figure)["headline"]), None)
    run = run_record(
        job.values,
        job.values.get("seed"),
        results["data"],
        report=job.report.name,
        title=job.title,
        finding=results["finding"],
        basis=results["basis"],
        headline_rows=results["rows"],
        headline_figure=headline and {key: headline[key] for key in ("name", "alt")},
    )
    docx = report_docx(notebook, job, run, results["answer"]) if job.word else None
    if docx:
        run["word_sha256"] = hashlib.sha256(docx).hexdigest()
    html = report_html(notebook, job, run, results, book)
    with locked(folder.parent), replacing_folder(folder) as new:
        check_replaceable(folder)  # it may have changed while the notebook ran
        if docx:
            (new / _WORD).write_bytes(docx)
        (new / "tables").mkdir()
        (new / "figures").mkdir()
        for name, text in results["tables"].items():
            whole = with_former_columns(text, job.report.name, name)
            write_text(new / "tables" / f"{name}.csv", whole)
        for figure in figures:
            image = base64.b64decode(figure.data["image/png"])
            (new / "figures" / f"{facts(figure)['name']}.png").write_bytes(image)
        write_text(new / "estimates.csv", results["estimates"])
        write_text(new / "notebook.ipynb", nbformat.writes(notebook))
        write_text(new / "index.html", html)
        write_text(new / "run.json", record_text(run))
        _keep_additions(folder, new)
    advice = [each.data["text/plain"] for each in outputs if facts(each).get("role") == "advice"]
    return run, advice


def _keep_additions(old: Path, new: Path) -> None:
    """Carry over whatever the user has put beside a report's own files."""
    for path in old.glob("*"):
        if path.name == _WORD and path.is_file():
            _keep_if_edited(path, new)
        elif not (new / path.name).exists():
            (shutil.copytree if path.is_dir() else shutil.copy2)(path, new / path.name)


def _keep_if_edited(docx: Path, new: Path) -> None:
    """Drop the last run's Word file, which is out of date, unless someone has changed it."""
    record = (docx.parent / "run.json").read_text("utf-8", "replace")
    if hashlib.sha256(docx.read_bytes()).hexdigest() in record:
        return
    names = (f"report-edited-{number}.docx" for number in count(1))
    shutil.copy2(docx, new / next(name for name in names if not (docx.parent / name).exists()))
