"""Eigenfunctions of the Laplacian on the Koch snowflake, after Neuberger, Sieben and Swift.

The paper's core reads in this order: geometry, grid, operator, symmetry, solvers, modes,
extrapolation. The rest is built on it.
"""

from importlib import import_module as _import_module
from importlib.util import find_spec as _find_spec
from typing import TYPE_CHECKING

__version__ = "1.1.0"

__all__ = [
    "Extrapolation",
    "Grid",
    "Modes",
    "apply_laplacian",
    "bounds",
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

# Every name loads on first use. So a batch job imports no graphics, and the command line can
# answer Ctrl-C before numpy has loaded.
_HOMES = {
    "_files.vectors": ["read_vector"],
    "extrapolation": ["Extrapolation", "richardson"],
    "fractal": ["limit"],
    "grid": ["Grid"],
    "modes": ["Modes", "load"],
    "operator": ["apply_laplacian", "laplacian"],
    "proof": ["bounds"],
    "solvers": ["count_below", "solve"],
}

if TYPE_CHECKING:
    from . import fractal, geometry, symmetry
    from ._files.vectors import read_vector
    from .extrapolation import Extrapolation, richardson
    from .fractal import limit
    from .grid import Grid
    from .modes import Modes, load
    from .operator import apply_laplacian, laplacian
    from .proof import bounds
    from .solvers import count_below, solve
else:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(_import_module(f"{__name__}.{home}"), name)
        if name.isidentifier() and name[:2] != "__" and _find_spec(f"{__name__}.{name}"):
            return _import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*__all__, *globals()})
