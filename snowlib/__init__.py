"""Eigenfunctions of the Laplacian on the Koch snowflake, after Neuberger, Sieben and Swift."""

from . import fractal, geometry, symmetry
from ._archive import load
from ._vectors import read_vector
from .extrapolation import Extrapolation, richardson
from .fractal import limit
from .grid import Grid
from .modes import Modes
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
