"""Run a reconstruction once for the point estimate, and then in blocks of bootstrap draws."""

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

BLOCK = 250  # changing the block size changes the draws that a given seed produces
#: Every draw of every estimate is kept in 8 bytes, so this many values occupy 4 GB.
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

    The monthly arrays of a block are discarded when the block is finished, so memory grows only
    with the size of the results.

    Parameters
    ----------
    replicate
        A function that takes a `Sampler` and returns the arrays of each group and quantity.
    coords
        The labels of each dimension that ``replicate`` names.
    draws
        The number of bootstrap draws. With 0, only point estimates are made.
    seed
        The seed of the random numbers, or a generator from which to take one.
    uncertainty
        The sources of error to draw. The default is ``Uncertainty()``.
    flags
        The flags of each group, which are passed on to the result.
    progress
        Called after each block with the number of draws done and the number wanted.
    workers
        The number of threads that share the blocks. Each block has its own seed, so the result does
        not depend on this number.
    point
        The point estimates, if they have already been calculated.

    Returns
    -------
    Result
        The point estimates and the draws of every quantity.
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
    """Refuse a number of draws whose results would exceed the memory limit."""
    estimates = sum(values.size for group in point.values() for _, values in group.values())
    if estimates * draws > MOST_VALUES:
        raise InputError(
            f"{draws:,} draws of {estimates:,} estimates would need {8e-9 * estimates * draws:.1f} "
            f"GB of memory, and the limit is {8e-9 * MOST_VALUES:g} GB. Ask for at most "
            f"{MOST_VALUES // estimates:,} draws, or for fewer groups or broods."
        )
