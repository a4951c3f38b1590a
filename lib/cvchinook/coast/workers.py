"""Share jobs among local processes or a Dask cluster, so that one job's fate spoils no other."""

import logging
import multiprocessing
import os
import re
import signal
import threading
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent import futures
from concurrent.futures.process import BrokenProcessPool
from typing import Any, Protocol, TypeVar

from cvchinook.errors import InputError, RunError

Task = TypeVar("Task")

CONNECT_SECONDS = 10.0
WAIT_FOR_WORKERS_SECONDS = 60.0
_RESUME = "Finished stocks are saved: run the same command again to resume."


class WorkerDied(RunError):
    """A job's process ended before the job did."""


class Pool(Protocol):
    """Somewhere to run jobs."""

    def size(self) -> int:
        """Return how many jobs can run at once."""

    def submit(self, function: Callable[[Any], Any], job: Any) -> Any:
        """Start a job and return its future."""

    def wait(self, running: Collection[Any]) -> Collection[Any]:
        """Wait a while, and return the futures that are done."""

    def result(self, future: Any) -> Any:
        """Return what a job returned, or the exception that it raised."""

    def close(self) -> None:
        """Give up any jobs that are left."""


def share_out(
    pool: Pool, function: Callable[[Task], Any], jobs: Iterable[Task]
) -> Iterator[tuple[Task, Any]]:
    """Yield each job with its result or exception, as it ends.

    A job whose worker died gets another turn at the end, alone, since it may not be to blame.
    """
    interrupted = []
    for job, result in _in_turn(pool, function, iter(jobs), pool.size):
        if isinstance(result, WorkerDied):
            interrupted.append(job)
        else:
            yield job, result
    yield from _in_turn(pool, function, iter(interrupted), lambda: 1)


def _in_turn(
    pool: Pool, function: Callable[[Task], Any], jobs: Iterator[Task], size: Callable[[], int]
) -> Iterator[tuple[Task, Any]]:
    running: dict[Any, Task] = {}
    ready = next(jobs, None)
    while ready is not None or running:
        if ready is not None and len(running) < size():
            running[pool.submit(function, ready)] = ready
            ready = next(jobs, None)
        else:
            for future in pool.wait(running):
                yield running.pop(future), pool.result(future)


def _end_with_parent() -> None:
    """Make a worker stop quietly at Ctrl-C, and never outlive the command."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()


class LocalPool:
    """Processes on this computer. Each has its own executor, as one death breaks a shared one."""

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._idle: list[futures.ProcessPoolExecutor] = []
        self._busy: dict[futures.Future[Any], futures.ProcessPoolExecutor] = {}

    def size(self) -> int:
        return self._workers

    def submit(self, function: Callable[[Any], Any], job: Any) -> Any:
        if self._idle:
            executor = self._idle.pop()
        else:
            spawn = multiprocessing.get_context("spawn")
            executor = futures.ProcessPoolExecutor(1, spawn, _end_with_parent)
        try:
            future = executor.submit(function, job)
        except BrokenProcessPool as error:
            future = futures.Future()
            future.set_exception(error)
        self._busy[future] = executor
        return future

    def wait(self, running: Collection[Any]) -> Collection[Any]:
        return futures.wait(running, 1, futures.FIRST_COMPLETED).done

    def result(self, future: Any) -> Any:
        executor, error = self._busy.pop(future), future.exception()
        if isinstance(error, BrokenProcessPool):
            executor.shutdown()
            return WorkerDied("its worker died, perhaps for want of memory")
        self._idle.append(executor)
        return error or future.result()

    def close(self) -> None:
        for executor in (*self._idle, *self._busy.values()):
            executor.shutdown(cancel_futures=True)


class Cluster:
    """The workers of a running Dask scheduler, which itself reruns a dead worker's jobs."""

    def __init__(self, address: str) -> None:
        match = re.fullmatch(r"((tcp|tls)://)?([\w.-]+|\[[0-9a-fA-F:]+\]):([0-9]{1,5})", address)
        if not match or not 0 < int(match[4]) < 2**16:
            raise InputError(f"Write --scheduler as tcp://HOST:PORT; got {address!r}.")
        try:
            import distributed
        except ImportError:
            raise RunError(
                "--scheduler needs Dask. Install the cluster extra (in the project's folder: "
                'pip install ".[cluster]"), or leave the option out to use local processes.'
            ) from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)  # we report its errors
        self._dask, self._address = distributed, address
        self._last_seen = time.monotonic()
        try:
            self._client = distributed.Client(
                address, timeout=CONNECT_SECONDS, set_as_default=False, direct_to_workers=False
            )
        except (OSError, TypeError, RuntimeError) as error:
            raise RunError(
                f"No Dask scheduler answers at {address} ({error}). Start one with "
                "`dask scheduler`, or leave --scheduler out to use local processes."
            ) from None

    def _lost(self) -> RunError:
        return RunError(f"The scheduler at {self._address} was lost. {_RESUME}")

    def size(self) -> int:
        if self._client.status != "running":
            raise self._lost()
        try:
            threads = sum(self._client.nthreads().values())
        except (OSError, RuntimeError):
            raise self._lost() from None
        if threads:
            self._last_seen = time.monotonic()
        elif time.monotonic() - self._last_seen > WAIT_FOR_WORKERS_SECONDS:
            raise RunError(
                f"The scheduler has had no worker for {WAIT_FOR_WORKERS_SECONDS:g} seconds. Start "
                f"some with `dask worker {self._address}`. {_RESUME}"
            )
        return max(threads, 1)

    def submit(self, function: Callable[[Any], Any], job: Any) -> Any:
        return self._client.submit(function, job, pure=False)

    def wait(self, running: Collection[Any]) -> Collection[Any]:
        for _ in range(50):
            if done := [future for future in running if future.done()]:
                return done
            time.sleep(0.02)
        self.size()  # raises if the scheduler or all of its workers have gone
        return []

    def result(self, future: Any) -> Any:
        try:
            return future.result(timeout=WAIT_FOR_WORKERS_SECONDS)
        except self._dask.KilledWorker:
            return WorkerDied("its workers died, perhaps for want of memory")
        except (Exception, futures.CancelledError) as error:
            if future.status == "error":
                return error
            self.size()
            return WorkerDied("its result was lost with its worker")

    def close(self) -> None:
        self._client.close()
