"""Eigenfunctions of the Laplacian on the Koch snowflake, after Neuberger, Sieben and Swift."""

from importlib import import_module as _import_module
from types import ModuleType as _ModuleType

from . import fractal, geometry, symmetry
from ._files.vectors import read_vector
from .extrapolation import Extrapolation, richardson
from .fractal import limit
from .grid import Grid
from .modes import Modes, load
from .operator import apply_laplacian, laplacian
from .solvers import count_below, solve

__version__ = "1.0.0"

__all__ = [
    "Extrapolation",
    "Grid",
    "Modes",
    "apply_laplacian",
    "count_below",
    "fractal",
    "geometry",
    "laplacian",
    "limit",
    "load",
    "read_vector",
    "richardson",
    "solve",
    "symmetry",
]


def __getattr__(name: str) -> _ModuleType:
    """These load on first use, so that `import snowlib` stays quick and needs no graphics."""
    if name in ("explorer", "gnga", "plot"):
        return _import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
