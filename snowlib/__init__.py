"""Eigenfunctions of the Laplacian on the Koch snowflake, after Neuberger, Sieben and Swift."""

from . import geometry, symmetry
from .extrapolation import Extrapolation, richardson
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
    "geometry",
    "laplacian",
    "richardson",
    "solve",
    "symmetry",
]
