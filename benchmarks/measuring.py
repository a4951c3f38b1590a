"""Time, peak memory, and the rows of the speed table."""

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

HEADER = "| Work | Against | Measured | Peak memory | Target | Met |\n|---|---|---|--:|---|---|"


@dataclass(frozen=True)
class Row:
    """One line of the table. ``met`` is None where there is no target, or no measurement."""

    work: str
    against: str
    measured: str
    target: str = ""
    met: bool | None = None
    megabytes: float | None = None

    def __str__(self) -> str:
        memory = "" if self.megabytes is None else f"{self.megabytes:,.0f} MB"
        verdict = "" if self.met is None else "yes" if self.met else "**no**"
        cells = (self.work, self.against, self.measured, memory, self.target, verdict)
        return f"| {' | '.join(cells)} |"


def markdown(rows: list[list[str]], labels: int) -> str:
    """Return a header and rows as a table. The first ``labels`` columns are text."""
    rule = ["---"] * labels + ["--:"] * (len(rows[0]) - labels)
    return "\n".join(f"| {' | '.join(row)} |" for row in [rows[0], rule, *rows[1:]])


def cpu_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """Return the least CPU time of several calls, which leaves out one-off imports."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def peak_megabytes(children: bool = False) -> float | None:
    """Return the most memory that this process, or its largest child, has held. None on Windows."""
    if sys.platform == "win32":
        return None
    import resource

    peak = resource.getrusage(resource.RUSAGE_CHILDREN if children else resource.RUSAGE_SELF)
    return peak.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
