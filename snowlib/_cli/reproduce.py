"""Execute the notebooks through papermill, and collect their figures, tables and scores."""

import ast
import base64
import logging
import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbconvert import HTMLExporter
from nbformat import NotebookNode
from traitlets.config import Config

from .. import published
from .._support import checks
from ..grid import Grid
from ..scorecard import Score, Scorecard

_PACKAGED = Path(__file__).parents[1] / "notebooks"
_FOLDER = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).parents[2] / "notebooks"
_CELL_TIMEOUT = 3600
_CHECKS: dict[str, Any] = {
    "level": lambda level: Grid(level).level,
    "levels": lambda levels: [Grid(level).level for level in checks.levels(levels)],
    "k": lambda k: checks.integer("k", k),
    "bc": checks.condition,
    "digits": checks.digits,
}


def editable_notebooks() -> Path:
    """The checkout's notebooks or, without one, a copy in the current folder."""
    if _FOLDER != _PACKAGED:
        return _FOLDER
    copy = Path("snowlib-notebooks")
    copy.mkdir(exist_ok=True)
    for notebook in _FOLDER.glob("*.ipynb"):
        if not (copy / notebook.name).exists():  # a user's edits stay
            shutil.copyfile(notebook, copy / notebook.name)
    return copy


def reproduce(names: Sequence[str], out: Path, parameters: Mapping[str, str]) -> bool:
    """Run the named notebooks, or all, into `out`. True if they ran and agree with the paper."""
    notebooks = [_find(name) for name in names] or sorted(_FOLDER.glob("*.ipynb"))
    settings = _assign(parameters, notebooks)
    if any((out / notebook.name).resolve() == notebook.resolve() for notebook in notebooks):
        raise ValueError(f"--out {out} would overwrite the notebooks; choose another folder")
    for folder in ("figures", "tables"):
        (out / folder).mkdir(parents=True, exist_ok=True)

    scores, failed = [], []
    for number, source in enumerate(notebooks, 1):
        print(f"[{number}/{len(notebooks)}] {source.stem}", flush=True)
        start = time.monotonic()
        notebook, error = _execute(source, settings[source])
        scores += _export(notebook, out, source.stem)
        print(f"      {error or 'done'} ({time.monotonic() - start:.0f} s)", flush=True)
        failed += [source.stem] if error else []

    card = Scorecard(tuple(scores))
    (out / "scorecard.csv").write_text(card.table().csv(), encoding="utf-8-sig")
    if scores:
        print(f"\n{card.table()}\n\n{card.differences()}")
    if unscored := sum(map(len, published.PRINTED.values())) - len({s[:2] for s in scores}):
        print(f"\n{unscored} published values lie outside these notebooks and parameters.")
    print(f"\nResults are in {out}. " + (f"Failed: {', '.join(failed)}." if failed else ""))
    return card.passed and not failed


def _find(name: str) -> Path:
    if name.endswith(".ipynb") and Path(name).is_file():
        return Path(name)
    known = sorted(_FOLDER.glob("*.ipynb"))
    for notebook in known:
        number, title = notebook.stem.split("_", 1) if "_" in notebook.stem else ("", "")
        if Path(name).stem in (notebook.stem, title) or name.zfill(2) == number:
            return notebook
    raise ValueError(f"no notebook {name!r}; choose from {', '.join(n.stem for n in known)}")


def _assign(parameters: Mapping[str, str], notebooks: list[Path]) -> dict[Path, dict[str, Any]]:
    """Check the parameters, and give each to the notebooks that take it."""
    takes = {notebook: papermill.inspect_notebook(notebook) for notebook in notebooks}
    valid = sorted(set().union(*takes.values()))
    values = {}
    for name, text in parameters.items():
        if name not in valid:
            raise ValueError(f"no parameter {name!r} in these notebooks; choose from {valid}")
        try:
            value = ast.literal_eval(text)
        except (ValueError, SyntaxError):
            value = text
        values[name] = _CHECKS[name](value) if name in _CHECKS else value
    return {n: {name: v for name, v in values.items() if name in takes[n]} for n in notebooks}


def _execute(source: Path, parameters: dict[str, Any]) -> tuple[NotebookNode, str | None]:
    """The executed notebook, and what stopped it if anything did."""
    logging.getLogger("papermill").setLevel(logging.ERROR)
    error = None
    with tempfile.TemporaryDirectory() as scratch:
        executed = Path(scratch, source.name)
        try:
            papermill.execute_notebook(
                source,
                executed,
                parameters,
                kernel_name="python3",
                progress_bar={"leave": False} if sys.stderr.isatty() else False,
                request_save_on_cell_execute=False,
                execution_timeout=_CELL_TIMEOUT,
                config=_private_kernel(scratch),
                extra_arguments=["--IPKernelApp.log_level=CRITICAL"],  # shutting down is noisy
            )
        except papermill.PapermillExecutionError as failure:
            error = f"FAILED in cell {failure.exec_count}: {failure.ename}: {failure.evalue}"
        except (RuntimeError, TimeoutError) as failure:  # the kernel died, or a cell hung
            error = f"FAILED: {failure}"
        notebook = nbformat.read(executed, as_version=4)
    # papermill turns an interrupt into a quiet early end.
    if not error and any(c.metadata.papermill.status == "pending" for c in notebook.cells):
        raise KeyboardInterrupt
    return _tidy(notebook), error


def _private_kernel(scratch: str) -> Config:
    """Talk to the kernel through files of our own, not TCP ports, where the system can."""
    local = {"transport": "ipc", "ip": str(Path(scratch, "kernel"))}
    return Config({"KernelManager": local if os.name == "posix" and len(scratch) < 80 else {}})


def _tidy(notebook: NotebookNode) -> NotebookNode:
    """Drop paths, clock times, and widgets, which are dead without their kernel."""
    for key in ("papermill", "widgets"):
        notebook.metadata.pop(key, None)
    for cell in notebook.cells:
        cell.metadata = {k: v for k, v in cell.metadata.items() if k in ("tags", "name") and v}
        for output in cell.get("outputs", []):
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    return notebook


def _export(notebook: NotebookNode, out: Path, stem: str) -> list[Score]:
    """Write the notebook, its HTML copy, its figures and its tables. Return its scores."""
    nbformat.write(notebook, out / f"{stem}.ipynb")
    page, _ = HTMLExporter().from_notebook_node(notebook, {"metadata": {"name": stem}})
    page = re.sub(r'(href="\d\d_\w+)\.ipynb"', r'\1.html"', page)
    (out / f"{stem}.html").write_text(page, encoding="utf-8")
    scores: list[Score] = []
    used: set[str] = set()

    def name(title: str) -> str:
        slug = "-".join([stem[:2], *re.findall(r"[a-z0-9]+", title.lower())[:8]])
        free = next(s for n in range(1, 999) if (s := slug + f"-{n}" * (n > 1)) not in used)
        used.add(free)
        return free

    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if image := output.get("data", {}).get("image/png"):
                title = cell.metadata.get("name", "figure")
                (out / "figures" / f"{name(title)}.png").write_bytes(base64.b64decode(image))
            attached = output.get("metadata", {}).get("snowlib", {})
            if "scores" in attached:
                scores += [Score(*row) for row in attached["scores"]]
            elif "csv" in attached:  # the byte-order mark tells Excel that λ is UTF-8
                path = out / "tables" / f"{name(attached['title'])}.csv"
                path.write_text(attached["csv"], encoding="utf-8-sig")
    return scores
