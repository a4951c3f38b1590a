"""Run a reconstruction once undrawn, then in blocks of draws."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from cvchinook.cohort.datasets import Coords
from cvchinook.cohort.flags import Flag
from cvchinook.cohort.result import Replicates, Result
from cvchinook.cohort.sampling import Sampler, Uncertainty
from cvchinook.errors import InputError
from cvchinook.estimates import MOST_DRAWS

Seed = int | np.random.Generator
#: Called after each block with the number of draws done and the number wanted.
Progress = Callable[[int, int], object]

BLOCK = 250  # part of what a seed means: changing it changes the draws
#: Every draw of every estimate is kept, in 8 bytes, so this many fill 4 GB.
MOST_VALUES = 500_000_000


def bootstrap(
    replicate: Callable[[Sampler], Replicates],
    coords: Coords,
    *,
    draws: int,
    seed: Seed,
    uncertainty: Uncertainty | None = None,
    flags: Mapping[str, Sequence[Flag]] | None = None,
    progress: Progress | None = None,
    workers: int = 1,
    point: Replicates | None = None,
) -> Result:
    """Call ``replicate`` for the point estimate and for each block of draws.

    Monthly arrays live only as long as their block, so memory grows with the results alone.

    Parameters
    ----------
    coords
        The labels of each dimension that ``replicate`` names.
    draws
        How many draws; 0 gives point estimates only.
    progress
        Called after each block with the number of draws done and the number wanted.
    workers
        How many threads share the blocks. Each block has its own seed, so the result is the same.
    point
        The undrawn replicate, if it has been made already.
    """
    if not 0 <= draws <= MOST_DRAWS:
        raise InputError(f"draws must be 0 to {MOST_DRAWS:,}; got {draws:,}.")
    if isinstance(seed, np.random.Generator):
        seed = int(seed.integers(2**63))
    if seed < 0:
        raise InputError(f"seed must be zero or more; got {seed}.")
    if workers < 1:
        raise InputError(f"workers must be 1 or more; got {workers}.")
    point = point or replicate(Sampler())
    _check_memory(point, draws)
    drawn = {
        group: {
            name: (dims, np.empty((draws, *values.shape[1:])))
            for name, (dims, values) in quantities.items()
        }
        for group, quantities in point.items()
    }

    def draw_block(start: int) -> int:
        block_seed = np.random.SeedSequence(seed, spawn_key=(start // BLOCK,))
        sampler = Sampler(min(BLOCK, draws - start), uncertainty or Uncertainty(), block_seed)
        for group, quantities in replicate(sampler).items():
            for name, (_, values) in quantities.items():
                drawn[group][name][1][start : start + sampler.draws] = values
        return start + sampler.draws

    with ThreadPoolExecutor(workers) as threads:
        for done in (threads.map if workers > 1 else map)(draw_block, range(0, draws, BLOCK)):
            if progress is not None:
                progress(done, draws)
    return Result.from_arrays(point, drawn, coords, flags or {})


def _check_memory(point: Replicates, draws: int) -> None:
    """Refuse, before any is made, more draws than can be kept for this many estimates."""
    estimates = sum(values.size for group in point.values() for _, values in group.values())
    if estimates * draws > MOST_VALUES:
        raise InputError(
            f"{draws:,} draws of {estimates:,} estimates would need {8e-9 * estimates * draws:.1f} "
            f"GB of memory, and the limit is {8e-9 * MOST_VALUES:g} GB. Ask for at most "
            f"{MOST_VALUES // estimates:,} draws, or for fewer groups or broods."
        )
