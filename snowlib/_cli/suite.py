"""The notebooks of the suite: where they are, and which parameters they take."""

import ast
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbformat import NotebookNode

from .._support import checks
from ..grid import Grid

#: Named one by one, here and in pyproject.toml, since readers leave other files in the folder.
NAMES = (
    "00_start",
    "01_grid",
    "02_eigensolve",
    "03_richardson",
    "04_symmetry",
    "05_contours",
    "06_true_snowflake",
    "07_nonlinear",
    "08_proof",
    "09_other_drums",
)
_PACKAGED = Path(__file__).parents[1] / "notebooks"
FOLDER = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).parents[2] / "notebooks"
NOTEBOOKS = tuple(FOLDER / f"{name}.ipynb" for name in NAMES)

_CHECKS: dict[str, Any] = {
    "level": lambda level: Grid(level).level,
    "levels": lambda levels: [checks.integer("level", n, 1, 30) for n in checks.levels(levels)],
    "k": lambda k: checks.integer("k", k),
    "branches": lambda branches: checks.integer("branches", branches),
    "bc": checks.condition,
    "digits": lambda digits: checks.integer("digits", digits, 1, 11),
}


def editable_notebooks() -> Path:
    """The checkout's notebooks or, without one, a copy in the current folder."""
    if FOLDER != _PACKAGED:
        return FOLDER
    copy = Path("snowlib-notebooks")
    copy.mkdir(exist_ok=True)
    for notebook in NOTEBOOKS:
        if not (copy / notebook.name).exists():  # a user's edits stay
            shutil.copyfile(notebook, copy / notebook.name)
    return copy


def find(name: str) -> Path:
    """A notebook by its number, its name or a path."""
    if name.endswith(".ipynb") and Path(name).is_file():
        return Path(name)
    for notebook in NOTEBOOKS:
        number, title = notebook.stem.split("_", 1)
        if Path(name).stem in (notebook.stem, title) or name.zfill(2) == number:
            return notebook
    raise ValueError(f"no notebook {name!r}; choose from {', '.join(NAMES)}")


def read(path: Path) -> NotebookNode:
    """papermill gets notebooks and never paths, to which it would apply `str.format`."""
    try:
        notebook: NotebookNode = nbformat.read(path, as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError):
        raise ValueError(f"{path} is not a notebook, or is damaged") from None
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook.metadata.kernelspec = nbformat.from_dict(kernel)
    return notebook


def assign(parameters: Mapping[str, str], notebooks: Sequence[Path]) -> dict[Path, dict[str, Any]]:
    """Check the parameters, and give each to the notebooks that take it."""
    takes = {notebook: papermill.inspect_notebook(read(notebook)) for notebook in notebooks}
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
