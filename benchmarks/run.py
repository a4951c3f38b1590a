"""Measure speed and peak memory, and print the table of docs/speed.md.

    python benchmarks/run.py [NAME ...] [--skip NAME ...] [--with-mgcv]

Each benchmark has a new process, so that the peak memory is its own. This one imports little.
"""

import argparse
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from multiprocessing import get_context
from typing import Any

from measuring import HEADER, Row, peak_megabytes

#: Each benchmark's module and function, and the modules whose study data it needs.
BENCHMARKS = {
    "engine": ("engine", "simulated", ()),
    "growth": ("engine", "growth", ()),
    "nimbus": ("studies", "nimbus", ("rmis.coastwide",)),
    "command": ("studies", "command", ("rmis.coastwide",)),
    "winter-run": ("studies", "winter", ("studies.winter_run",)),
    "fall-run": ("studies", "fall", ("studies.fall_run",)),
    "fall-run-long": ("studies", "fall_long", ("studies.fall_run",)),
    "chapter-3": ("studies", "chapter_3", ("studies.fall_run",)),
    "gamm": ("run", "growth_model", ("studies.otolith",)),
    "escapement": ("escapement", "speed", ("studies.escapement",)),
    "reading": ("run", "reading", ()),
    "reports": (
        "studies",
        "reports",
        ("studies.fall_run", "studies.winter_run", "studies.otolith"),
    ),
}


def growth_model(with_mgcv: bool) -> list[Row]:
    """Time the otolith chapter's growth model, beside mgcv if asked."""
    found = import_module("gamm").measure(with_mgcv)
    ours, target = found["seconds"], "at least 100 times faster"
    if (theirs := found.get("mgcv_seconds")) is None:
        against = f"mgcv::gamm ({'not installed' if with_mgcv else 'needs `--with-mgcv`'})"
        measured, met = "not compared", None
    else:
        against = f"mgcv::gamm ({theirs:.0f} s)"
        measured, met = f"{theirs / ours:,.0f} times faster", theirs >= 100 * ours
    return [Row(f"Growth GAMM ({ours:.2f} s)", against, measured, target, met, peak_megabytes())]


def reading() -> list[Row]:
    """Return how the time to read and reconstruct a file grows with its length."""
    found = import_module("scaling").measure()
    return [
        Row(
            "Reading and reconstructing {large_recoveries:,.0f} RMIS rows "
            "({large_seconds:.1f} s)".format(**found),
            "{usual_recoveries:,.0f} rows ({usual_seconds:.1f} s)".format(**found),
            f"{found['time_ratio']:.1f} times the time",
            "at most 11 times",
            found["time_ratio"] <= 11,
            peak_megabytes(children=True),
        )
    ]


def has_data(studies: tuple[str, ...]) -> bool:
    """Tell whether these studies' files are present, and if so fill the coastwide cache."""
    from cvchinook.rmis import coastwide
    from cvchinook.sources import open_data
    from cvchinook.sources.registry import missing_files

    modules = [import_module(f"cvchinook.{name}") for name in studies]
    datasets = {name for module in modules for name in module.DATASETS}
    if missing_files(datasets):
        return False
    if datasets >= set(coastwide.DATASETS):
        source = open_data("study", coastwide)
        coastwide.releases(source)
        coastwide.recoveries(source, [])
    return True


def _call(module: str, function: str, *arguments: Any) -> Any:
    return getattr(import_module(module), function)(*arguments)


def in_new_process(module: str, function: str, *arguments: Any) -> Any:
    """Call a function of one of the benchmark modules in a process of its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(_call, module, function, *arguments).result()


def main() -> int:
    """Print the chosen rows as they are measured. Return 1 if any misses its target."""
    parser = argparse.ArgumentParser(description="Measure speed and peak memory.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(BENCHMARKS)}")
    parser.add_argument("--skip", nargs="+", default=[], metavar="NAME", help="leave these out")
    parser.add_argument("--with-mgcv", action="store_true", help="run R's mgcv too (minutes)")
    options = parser.parse_args()
    if unknown := {*options.names, *options.skip} - set(BENCHMARKS):
        parser.error(f"no benchmark {', '.join(sorted(unknown))}; try {', '.join(BENCHMARKS)}")
    for threads in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(threads, "1")  # idle threads would count as CPU time
    print(HEADER, flush=True)
    missed = False
    for name in options.names or BENCHMARKS:
        module, function, studies = BENCHMARKS[name]
        if name in options.skip:
            continue
        if studies and not in_new_process("run", "has_data", studies):
            rows = [Row(name, "", "skipped: needs the study data (`cvchinook data fetch`)")]
        else:
            rows = in_new_process(module, function, *[options.with_mgcv] * (name == "gamm"))
        print(*rows, sep="\n", flush=True)
        missed |= any(row.met is False for row in rows)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
