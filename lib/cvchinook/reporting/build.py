"""Build several reports side by side."""

import os
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

from rich.progress import Progress

from cvchinook.errors import InputError, RunError
from cvchinook.reporting.execute import execute
from cvchinook.reporting.folder import check_replaceable, is_report, write_report
from cvchinook.reporting.index import check_index_replaceable, write_index
from cvchinook.reporting.plan import Job
from cvchinook.reporting.word import find_pandoc
from cvchinook.terminal import progress_bars, say
from cvchinook.writing import check_writable, locked

_MOST_KERNELS = 4


def build(jobs: Sequence[Job], out: Path) -> None:
    """Build each job into its folder under ``out``, then the index.

    One failure stops no other job, and leaves that job's previous report as it was.
    """
    if any(job.word for job in jobs):
        find_pandoc()
    check_writable(out)
    with locked(out):
        check_index_replaceable(out)
        for job in jobs:
            folder = out / job.label
            check_replaceable(folder)
            check_writable(out, [*folder.rglob("*.csv"), *folder.glob("*.docx")])
        out.mkdir(parents=True, exist_ok=True)
        built = {each.name for each in out.iterdir() if is_report(each)}
    book = built | {job.label for job in jobs}
    failures: dict[str, Exception] = {}
    interrupted = threading.Event()
    workers = min(_MOST_KERNELS, os.cpu_count() or 1)
    with progress_bars() as progress, ThreadPoolExecutor(workers) as pool:
        try:
            running = {
                pool.submit(_build_one, job, out, book, progress, interrupted): job for job in jobs
            }
            for future in as_completed(running):
                try:
                    say(future.result())
                except (InputError, RunError, OSError) as error:
                    failures[running[future].label] = error
        finally:
            interrupted.set()
            pool.shutdown(cancel_futures=True)
    if len(failures) < len(jobs):
        with locked(out):
            write_index(out)
        say(f"Open {out / 'index.html'}")
    if failures:
        bad_input = all(isinstance(error, InputError) for error in failures.values())
        message = "\n".join(f"{label}: {error}" for label, error in failures.items())
        raise InputError(message) if bad_input else RunError(message)


def _build_one(
    job: Job, out: Path, book: set[str], progress: Progress, interrupted: threading.Event
) -> str:
    start = time.perf_counter()
    bar = progress.add_task(job.label, total=None)
    if progress.disable:
        say(f"Running {job.label}")

    def on_cell(done: int, total: int) -> None:
        if interrupted.is_set():
            raise RunError("interrupted")
        progress.update(bar, completed=done, total=total)

    try:
        run, advice = write_report(execute(job, on_cell, interrupted), job, out / job.label, book)
    finally:
        progress.remove_task(bar)
    line = f"Built {job.label} in {time.perf_counter() - start:.0f} s{_from(run['data'])}"
    return "\n  ".join([line, *advice])


def _from(data: dict[str, Any]) -> str:
    if data["reason"]:
        return f". {data['reason']}"
    if data["simulated"]:
        return " from simulated data."
    return "." if data["source"] == "none" else f" from {data['source']} data."
