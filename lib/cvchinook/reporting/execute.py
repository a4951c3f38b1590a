"""Run one notebook in this interpreter's own kernel."""

import asyncio
import logging
import os
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode

from cvchinook.errors import INPUT_ERROR_PREFIX, InputError, RunError
from cvchinook.reporting.catalog import is_solution
from cvchinook.reporting.plan import Job

_START_TIMEOUT_SECONDS = 180
_WATCH_SECONDS = 0.2
_LONGEST_SOCKET_FOLDER = 80
# Parallel kernels would share one history database, and a kernel may log its own shutdown.
_KERNEL_OPTIONS = ("--HistoryManager.enabled=False", "--Application.log_level=CRITICAL")
# On a busy machine, a kernel that is shutting down can log a traceback about its closed socket.
_KERNEL_SETUP = "import logging; logging.getLogger('tornado.general').disabled = True"

# Failures are reported by `execute`, once.
logging.getLogger("papermill").addHandler(logging.NullHandler())


@contextmanager
def _kernel_manager(stop: threading.Event) -> Iterator[type[AsyncKernelManager]]:
    """Yield a manager whose kernel is killed once ``stop`` is set.

    The manager ignores installed kernel specs, and avoids TCP ports where it can.
    """
    managers: list[AsyncKernelManager] = []
    finished = threading.Event()

    class OwnKernel(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            specs = KernelSpecManager(kernel_dirs=[])
            super().__init__(kernel_spec_manager=specs, **_transport(Path(sockets)), **options)
            managers.append(self)

    def watch() -> None:
        while not finished.wait(_WATCH_SECONDS):
            for manager in managers:
                if stop.is_set() and manager.provisioner and manager.has_kernel:
                    with suppress(OSError):  # it has just ended by itself
                        asyncio.run(manager.provisioner.kill())
                    return

    with tempfile.TemporaryDirectory(prefix="cvchinook-") as sockets:
        threading.Thread(target=watch, daemon=True).start()
        try:
            yield OwnKernel
        finally:
            finished.set()


def _transport(sockets: Path) -> dict[str, str]:
    use_sockets = os.name == "posix" and len(os.fsencode(sockets)) < _LONGEST_SOCKET_FOLDER
    return {"transport": "ipc", "ip": str(sockets / "kernel")} if use_sockets else {}


def execute(
    job: Job,
    on_cell: Callable[[int, int], None] | None = None,
    stop: threading.Event | None = None,
) -> NotebookNode:
    """Return the job's notebook, executed.

    Parameters
    ----------
    on_cell
        Called after each cell with the number of cells done and the number in all.
    stop
        Another thread may set this to end the run with a `RunError`, even within a cell.
    """
    notebook = job.report.notebook()
    if not job.solutions:
        notebook.cells = [cell for cell in notebook.cells if not is_solution(cell)]
    total = len(notebook.cells) + 1  # papermill adds a cell for the parameters

    def cell_done(cell_index: int, **_: Any) -> None:
        if on_cell:
            on_cell(cell_index + 1, total)

    with _kernel_manager(stop or threading.Event()) as manager:
        try:
            return papermill.execute_notebook(
                notebook,
                None,
                parameters=job.values,
                kernel_name="python3",
                progress_bar=False,
                start_timeout=_START_TIMEOUT_SECONDS,
                kernel_manager_class=manager,
                on_cell_executed=cell_done,
                extra_arguments=[*_KERNEL_OPTIONS, f"--IPKernelApp.exec_lines={_KERNEL_SETUP}"],
            )
        except papermill.PapermillExecutionError as error:
            if "".join(error.traceback).startswith(INPUT_ERROR_PREFIX):
                raise InputError(error.evalue) from None
            code = next((line for line in error.source.splitlines() if line.strip()), "")
            place = f"{job.report.path.name}, cell {error.exec_count} (`{code}`)"
            raise RunError(f"{place} failed with {error.ename}: {error.evalue}") from None
        except RuntimeError as error:
            raise RunError(f"{job.report.path.name}: the kernel stopped: {error}") from None
