"""Run one notebook in this interpreter's own kernel."""

import logging
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode

from cvchinook.errors import InputError, RunError
from cvchinook.reporting.catalog import is_solution
from cvchinook.reporting.plan import Job

_START_TIMEOUT_SECONDS = 180
_LONGEST_SOCKET_FOLDER = 80
# Parallel kernels would share one history database, and a kernel may log its own shutdown.
_KERNEL_OPTIONS = ("--HistoryManager.enabled=False", "--Application.log_level=CRITICAL")
# On a busy machine, a kernel that is shutting down can log a traceback about its closed socket.
_KERNEL_SETUP = "import logging; logging.getLogger('tornado.general').disabled = True"

# Failures are reported by `execute`, once.
logging.getLogger("papermill").addHandler(logging.NullHandler())


def _kernel_manager(sockets: Path) -> type[AsyncKernelManager]:
    """Return a manager that ignores installed kernel specs, and avoids TCP ports where it can."""
    use_sockets = os.name == "posix" and len(os.fsencode(sockets)) < _LONGEST_SOCKET_FOLDER
    transport = {"transport": "ipc", "ip": str(sockets / "kernel")} if use_sockets else {}

    class OwnKernel(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            specs = KernelSpecManager(kernel_dirs=[])
            super().__init__(kernel_spec_manager=specs, **transport, **options)

    return OwnKernel


def execute(job: Job, on_cell: Callable[[int, int], None] | None = None) -> NotebookNode:
    """Return the job's notebook, executed. ``on_cell`` hears (cells done, cells in all)."""
    notebook = job.report.notebook()
    if not job.solutions:
        notebook.cells = [cell for cell in notebook.cells if not is_solution(cell)]
    total = len(notebook.cells) + 1  # papermill adds a cell for the parameters

    def cell_done(cell_index: int, **_: Any) -> None:
        if on_cell:
            on_cell(cell_index + 1, total)

    with tempfile.TemporaryDirectory(prefix="cvchinook-") as sockets:
        try:
            return papermill.execute_notebook(
                notebook,
                None,
                parameters=job.values,
                kernel_name="python3",
                progress_bar=False,
                start_timeout=_START_TIMEOUT_SECONDS,
                kernel_manager_class=_kernel_manager(Path(sockets)),
                on_cell_executed=cell_done,
                extra_arguments=[*_KERNEL_OPTIONS, f"--IPKernelApp.exec_lines={_KERNEL_SETUP}"],
            )
        except papermill.PapermillExecutionError as error:
            code = next((line for line in error.source.splitlines() if line.strip()), "")
            place = f"{job.report.path.name}, cell {error.exec_count} (`{code}`)"
            if error.ename == InputError.__name__:
                raise InputError(f"{error.evalue}\n  Found by {place}.") from None
            raise RunError(f"{place} failed with {error.ename}: {error.evalue}") from None
        except RuntimeError as error:
            raise RunError(f"{job.report.path.name}: the kernel stopped: {error}") from None
