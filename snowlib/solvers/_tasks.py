"""The independent pieces of a solve. Each takes a few parameters and builds its own matrix."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .. import symmetry
from .._support.types import Floats
from ..geometry import _d6
from ..grid import Grid
from ..operator import Scheme, laplacian
from ..symmetry import _blocks
from . import _restricted, _signs, _window


@dataclass(frozen=True, eq=False)
class Eigenspace:
    """An eigenvalue, its representation, and the (n, d) wedge values of its d eigenfunctions."""

    eigenvalue: float
    irrep: int
    values: Floats


def block_window(scheme: Scheme, irrep: int, low: float, high: float) -> list[Eigenspace]:
    """The eigenspaces of one restricted operator with low ≤ λ < high."""
    eigenvalues, values = _restricted.eigenpairs(scheme, irrep, low, high)
    return _eigenspaces(scheme, irrep, eigenvalues, values, lowest=low < 0)


def full_window(scheme: Scheme, low: float, high: float) -> list[Eigenspace]:
    """The paper's way: eigenvectors of the whole of L, made canonical by the four projections.

    The projections act on all the window's vectors at once, so no tolerance has to decide which
    eigenvalues are double, and two that are merely close cannot be mistaken for a pair.
    """
    grid = Grid(scheme.level, scheme.kind)
    stencil = laplacian(grid, scheme.bc, scheme.ghosts) / scheme.scale
    window = (low / scheme.scale, high / scheme.scale)
    upper = sparse.csc_array(sparse.triu(stencil))
    eigenvalues, vectors = _window.eigenpairs(upper, *window)
    one = np.eye(len(vectors))
    sigma, tau, turn = (
        vectors[:, symmetry.permutation(grid, g)] @ vectors.T for g in ("sigma", "tau", "rho^2")
    )
    simple = (one + turn + turn.T) / 3
    orbits = grid.index(scheme.wedge.lattice @ _d6.LATTICE.transpose(0, 2, 1))
    found = []
    for irrep, (label, *partner) in _d6.LABELS.items():
        px, py = (1 if parity == "+" else -1 for parity in label[:2])
        parity = (one + px * sigma + py * tau + px * py * sigma @ tau) / 4
        shares, basis = np.linalg.eigh(parity @ (one - simple if partner else simple))
        basis = basis[:, shares > 0.5]
        ritz_values, mixing = np.linalg.eigh(basis.T * eigenvalues @ basis)
        psi = (basis @ mixing).T @ vectors / np.sqrt(grid.weight)
        first_rows = _d6.IRREPS[irrep][:, 0] * _d6.DIMENSIONS[irrep] / 12
        values = np.einsum("mgw,gi->mwi", psi[:, orbits], first_rows)
        found += _eigenspaces(scheme, irrep, ritz_values * scheme.scale, values, lowest=low < 0)
    return found


def _eigenspaces(
    scheme: Scheme, irrep: int, eigenvalues: Floats, values: Floats, lowest: bool
) -> list[Eigenspace]:
    values = _signs.orient(values, eigenvalues, scheme, irrep)
    if lowest and irrep == 1 and scheme.bc == "neumann":
        # The stencil annihilates constants exactly; what was computed adds only rounding.
        eigenvalues[0], values[0] = 0.0, values[0].mean()
    pairs = zip(eigenvalues, values, strict=True)
    return [Eigenspace(float(eigenvalue), irrep, f) for eigenvalue, f in pairs]


def block_counts(scheme: Scheme, irrep: int, bounds: Floats) -> list[int]:
    """How many eigenvalues of one restricted operator lie strictly below each bound."""
    upper = _blocks.upper_triangle(scheme, irrep)
    # A bound within rounding of an eigenvalue counts as equal to it.
    shifts = bounds / scheme.scale * (1 - 1e-11) - 1e-14
    if upper.shape[0] <= _window.DENSE:
        eigenvalues, _ = _window.eigenpairs(upper, -1, np.inf)
        return [int(np.count_nonzero(eigenvalues < shift)) for shift in shifts]
    shifted = _window.Shifted(upper)

    def count(shift: float) -> int:
        try:
            return shifted.count(shift)
        except FloatingPointError:  # count from a safe shift, and solve across the gap
            low, before = shifted.edge(0.99877 * shift)
            eigenvalues, _ = _window.eigenpairs(upper, low, 1.00111 * shift)
            return before + int(np.count_nonzero(eigenvalues < shift))

    return [count(shift) for shift in shifts]
