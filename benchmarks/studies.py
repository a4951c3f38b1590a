"""The real stocks and the whole book. All of these need the study data."""

import subprocess
import sys
import tempfile
import time
from functools import partial
from types import ModuleType

import engine
from measuring import Row, cpu_seconds, peak_megabytes

from cvchinook.assessment import Settings, reconstruct_tables
from cvchinook.assessment.coastwide_stock import coastwide_tables
from cvchinook.cohort import CORRECTED, PUBLISHED
from cvchinook.rmis import coastwide
from cvchinook.sources import open_data
from cvchinook.studies import fall_run, winter_run

_GIGABYTE = 1000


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
            "cwtCensus 0.1.0 (92 s and 484 MB: recorded, not from this run)",
            f"{seconds:.2f} s",
            "at most 0.3 s",
            seconds <= 0.3,
            peak_megabytes(),
        ),
        Row("The same, with RMIS rows screened and audited", "", f"{cpu_seconds(whole):.2f} s"),
    ]
    return rows + engine.ratios("Nimbus", found.stock, found.tags)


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
    """Measure 10,000 fall-run draws, with the table that summarises them."""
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
        command = [sys.executable, "-m", "cvchinook", "report", "--data", "study", "--out", folder]
        start = time.perf_counter()
        subprocess.run(command, check=True, stdout=sys.stderr)
        seconds = time.perf_counter() - start
    memory = peak_megabytes(children=True)
    measured = f"{seconds:.0f} s by the clock"
    return [Row("Every report, warm cache", "", measured, "at most 180 s", seconds <= 180, memory)]
