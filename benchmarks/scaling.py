"""Time and memory of reading and reconstructing RMIS files, at a usual size and at ten times it.

    python benchmarks/scaling.py

The files are the simulated example stock, repeated under new tag codes. The usual size is that
of a large hatchery's export.
"""

import math
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from measuring import peak_megabytes

USUAL_RECOVERIES = 100_000
DRAWS = 1000


def _write(folder: Path, recoveries: int) -> None:
    import pandas as pd

    from cvchinook.examples.stock import write_example

    folder.mkdir()
    write_example(folder)
    released = pd.read_csv(folder / "releases.csv", dtype=str)
    older, newer = (
        pd.read_csv(folder / f"recoveries_{name}.csv", dtype=str) for name in ("older", "newer")
    )
    older = older.rename(columns={"estimated_number": "number_cwt_estimated"})
    recovered = pd.concat([older, newer]).drop_duplicates("recovery_id")
    copies = [str(1000 + copy) for copy in range(math.ceil(recoveries / len(recovered)))]
    code = "tag_code_or_release_id"
    pd.concat(released.assign(**{code: copy + released[code]}) for copy in copies).to_csv(
        folder / "all_releases.csv", index=False
    )
    codes, identifiers = recovered["tag_code"].str.zfill(6), recovered["recovery_id"]
    tags = pd.concat(
        recovered.assign(tag_code=copy + codes, recovery_id=copy + identifiers) for copy in copies
    )
    tags.sample(recoveries, random_state=0).to_csv(folder / "all_recoveries.csv", index=False)


def _run(folder: Path) -> tuple[float, float]:
    """Return the CPU seconds of the work, and the megabytes that it adds to the imports'."""
    from cvchinook import reconstruct

    before, start = peak_megabytes() or math.nan, time.process_time()
    files = {"releases": folder / "all_releases.csv", "recoveries": folder / "all_recoveries.csv"}
    reconstruct(**files, draws=DRAWS)
    return time.process_time() - start, (peak_megabytes() or math.nan) - before


def measure() -> dict[str, float]:
    """Return each size's ``seconds`` and ``megabytes``, and the ratios. Ten is proportional.

    Every step has a new process, so that its peak memory is its own. Windows reports no memory.
    """
    found = {}
    with (
        tempfile.TemporaryDirectory() as scratch,
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as process,
    ):
        for size, recoveries in {"usual": USUAL_RECOVERIES, "large": 10 * USUAL_RECOVERIES}.items():
            folder = Path(scratch) / size
            process.submit(_write, folder, recoveries).result()
            seconds, megabytes = process.submit(_run, folder).result()
            found[f"{size}_recoveries"] = float(recoveries)
            found |= {f"{size}_seconds": seconds, f"{size}_megabytes": megabytes}
    found["time_ratio"] = found["large_seconds"] / found["usual_seconds"]
    found["memory_ratio"] = found["large_megabytes"] / found["usual_megabytes"]
    return found


if __name__ == "__main__":
    for name, value in measure().items():
        print(f"{name}: {value:,.1f}")
