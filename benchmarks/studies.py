"""The real stocks and the whole book. All of these need the study data."""

import compileall
import io
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from functools import partial
from pathlib import Path
from types import ModuleType

import engine
import numpy as np
from measuring import Row, cpu_seconds, peak_megabytes

import cvchinook
from cvchinook.assessment import Settings, reconstruct_tables
from cvchinook.assessment.coastwide_stock import coastwide_tables
from cvchinook.cohort import CORRECTED, PUBLISHED
from cvchinook.rmis import coastwide
from cvchinook.sources import open_data
from cvchinook.studies import fall_run, winter_run

_GIGABYTE = 1000
_PAIRS = 15


def nimbus() -> list[Row]:
    """Time three Nimbus broods, from their table of tags and from their raw RMIS rows."""
    settings = Settings(hatcheries=("NIMBUS FISH HATCHERY",), run="fall", broods=range(2007, 2010))
    tables = coastwide_tables(open_data("study", coastwide), settings)
    whole = partial(reconstruct_tables, *tables, settings, years=coastwide.years())
    found = whole()
    seconds = cpu_seconds(partial(engine.reconstruct, found.stock, found.tags), 5)
    rows = [
        Row(
            "Nimbus broods 2007–2009, 1,000 draws",
            "",
            f"{seconds:.2f} s",
            "at most 0.3 s",
            seconds <= 0.3,
            peak_megabytes(),
        ),
        Row("The same, with RMIS rows screened and audited", "", f"{cpu_seconds(whole):.2f} s"),
    ]
    return rows + engine.ratios("Nimbus", found.stock, found.tags)


def command() -> list[Row]:
    """Time the whole command for the same broods by the clock, in turn with the bare imports."""
    stock = ["--hatchery", "NIMBUS FISH HATCHERY", "--run", "fall", "--broods", "2007-2009"]
    imports = [sys.executable, "-c", "import pandas, xarray, scipy.sparse, pyarrow"]
    compileall.compile_dir(Path(cvchinook.__file__).parent, quiet=1)  # as installing it does
    with tempfile.TemporaryDirectory() as folder:
        whole = [sys.executable, "-m", "cvchinook", "reconstruct", *stock, "--out", folder]
        pairs = [(_clock_seconds(whole), _clock_seconds(imports)) for _ in range(_PAIRS)]
    ours, bare = np.median(pairs, axis=0)
    return [
        Row(
            f"`cvchinook reconstruct`, the same broods ({ours:.2f} s by the clock)",
            f"importing pandas, xarray, scipy.sparse and pyarrow ({bare:.2f} s)",
            f"{ours / bare:.2f} times the time",
            megabytes=peak_megabytes(children=True),
        )
    ]


def _clock_seconds(arguments: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run(arguments, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def _slower_convention(study: ModuleType, repeats: int) -> float:
    inputs = study.load(open_data("study", study))
    return max(
        cpu_seconds(partial(study.reconstruct, inputs, conventions), repeats)
        for conventions in (PUBLISHED, CORRECTED)
    )


def winter() -> list[Row]:
    """Time all of the winter-run chapter's groups."""
    seconds = _slower_convention(winter_run, repeats=2)
    work = "Winter run, every group, 1,000 draws"
    return [Row(work, "", f"{seconds:.1f} s", "at most 2 s", seconds <= 2, peak_megabytes())]


def fall() -> list[Row]:
    """Time the fall-run basin. A second call would skip the sorting of tags, so there is one."""
    seconds, memory = _slower_convention(fall_run, repeats=1), peak_megabytes()
    met = memory and seconds <= 8 and memory <= _GIGABYTE
    work = "Fall-run basin, 1,000 draws"
    return [Row(work, "", f"{seconds:.1f} s", "at most 8 s and 1 GB", met, memory)]


def fall_long() -> list[Row]:
    """Measure 10,000 fall-run draws, with the table that summarizes them."""
    inputs = fall_run.load(open_data("study", fall_run))

    def summarise(draws: int) -> None:
        fall_run.reconstruct(inputs, CORRECTED, draws=draws).estimates()

    usual, seconds = (cpu_seconds(partial(summarise, draws), 1) for draws in (1000, 10_000))
    memory = peak_megabytes()
    return [
        Row(
            f"Fall-run basin, 10,000 draws and their summary ({seconds:.0f} s)",
            f"1,000 draws ({usual:.1f} s)",
            f"{seconds / usual:.1f} times the time",
            "at most 11 times, and 1 GB",
            memory and seconds <= 11 * usual and memory <= _GIGABYTE,
            memory,
        )
    ]


def reports() -> list[Row]:
    """Time every report by the clock, as ``make reports`` builds them once the data are cached."""
    with tempfile.TemporaryDirectory() as folder:
        book = [sys.executable, "-m", "cvchinook", "report", "--data", "study", "--out", folder]
        fall_run.load(open_data("study", fall_run))  # fills the cache of screened tags
        seconds = _clock_seconds(book)
    memory = peak_megabytes(children=True)
    measured = f"{seconds:.0f} s by the clock"
    return [Row("Every report, warm cache", "", measured, "at most 180 s", seconds <= 180, memory)]


def chapter_3() -> list[Row]:
    """Build chapter 3 with today's code and with release cd8f140's, taking turns."""
    root = Path(__file__).parents[1]
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", "--format=zip", "cd8f140"], cwd=root)
        zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
        build = [sys.executable, "-m", "cvchinook", "report", "fall-run", "--data", "study"]

        def seconds(code: str | Path) -> float:
            settings = os.environ | {"PYTHONPATH": str(Path(code, "lib"))}
            before = os.times()
            subprocess.run(build, cwd=folder, env=settings, check=True, capture_output=True)
            after = os.times()
            return sum(after[2:4]) - sum(before[2:4])

        # The first turn of each also fills its cache, and so is the slowest.
        now, then = np.min([(seconds(root), seconds(folder)) for _ in range(3)], axis=0)
    work, against = f"Chapter 3, `fall-run` ({now:.0f} s)", f"release cd8f140 ({then:.0f} s)"
    measured = f"{now / then:.2f} times the time"
    return [Row(work, against, measured, "at most 0.5 times", bool(now <= then / 2))]
