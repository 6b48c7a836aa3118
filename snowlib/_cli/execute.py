"""Execute one notebook through papermill, in a kernel that owes nothing to the caller's habits."""

import logging
import os
import sys
import tempfile
from pathlib import Path
from typing import Any

import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import CellTimeoutError
from nbformat import NotebookNode
from traitlets.config import Config

CELL_TIMEOUT = 3600

# The kernel runs in the caller's folder, where a matplotlibrc outranks any variable.
_LAUNCH = """
import os, sys
os.environ["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"
os.environ["IPYTHONDIR"] = sys.argv.pop(1)
from snowlib._support import child
child.end_with(int(sys.argv.pop(1)))
import matplotlib
matplotlib.rcdefaults()
from ipykernel.kernelapp import launch_new_instance
launch_new_instance()
"""


def _manager(scratch: str) -> type[AsyncKernelManager]:
    """A kernel in this very Python. The one that Jupyter calls python3 may be in another."""
    command = [sys.executable, "-P", "-c", _LAUNCH, scratch, str(os.getpid())]
    # Shutting down is noisy.
    options = ["-f", "{connection_file}", "--IPKernelApp.log_level=CRITICAL"]

    class Manager(AsyncKernelManager):
        @property
        def kernel_spec(self) -> KernelSpec:
            return KernelSpec(argv=command + options, language="python")

    return Manager


def execute(source: NotebookNode, parameters: dict[str, Any]) -> tuple[NotebookNode, str | None]:
    """The notebook as far as it ran, and what stopped it if anything did."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    for cell in source.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    running, reached, cause = [source], [0], None
    with tempfile.TemporaryDirectory() as scratch:
        # Talk to the kernel through files of our own, not TCP ports, where the system can.
        local = {"transport": "ipc", "ip": str(Path(scratch, "kernel"))}
        try:
            papermill.execute_notebook(
                source,
                None,
                parameters,
                progress_bar={"leave": False} if sys.stderr.isatty() else False,
                execution_timeout=CELL_TIMEOUT,
                kernel_manager_class=_manager(scratch),
                config=Config(
                    KernelManager=local if os.name == "posix" and len(scratch) < 80 else {}
                ),
                shutdown_kernel="immediate",
                on_notebook_start=lambda notebook: running.append(notebook),
                on_cell_execute=lambda **_: reached.append(len(reached)),
            )
        except papermill.PapermillExecutionError as failure:
            cause = f"{failure.ename}: {failure.evalue}"
        except CellTimeoutError:
            cause = f"it took over {CELL_TIMEOUT} s. {_MEMORY}"
        except RuntimeError as failure:
            died = f"the kernel died. {_MEMORY}"
            cause = died if reached[-1] else f"the kernel did not start: {failure}"
    notebook = running[-1]
    if not cause and any(cell.metadata.papermill.status == "pending" for cell in notebook.cells):
        cause = "it called exit"  # papermill takes that for success
    return _tidy(notebook), cause and f"cell [{reached[-1]}]: {cause}"


_MEMORY = "Lack of memory is the usual cause; lower the level or k"


def _tidy(notebook: NotebookNode) -> NotebookNode:
    """Drop paths, clock times, and widgets, which are dead without their kernel."""
    for key in ("papermill", "widgets"):
        notebook.metadata.pop(key, None)
    for cell in notebook.cells:
        kept = ("tags", "name", "jupyter")
        cell.metadata = {key: v for key, v in cell.metadata.items() if key in kept and v}
        for output in cell.get("outputs", []):
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    return notebook
