"""The eigenpairs of one restricted operator, as functions on the wedge."""

from .._support.types import Floats
from ..operator import Scheme
from ..symmetry import _blocks
from . import _window


def eigenpairs(scheme: Scheme, irrep: int, low: float, high: float) -> tuple[Floats, Floats]:
    """The m eigenvalues of T(i) in [low, high), and their (m, n, d) values on the wedge."""
    upper = _blocks.upper_triangle(scheme, irrep)
    eigenvalues, vectors = _window.eigenpairs(upper, low / scheme.scale, high / scheme.scale)
    return eigenvalues * scheme.scale, _blocks.to_wedge(scheme.wedge, irrep, vectors)
