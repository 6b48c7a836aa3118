"""Substructuring: glue pieces of the domain together, and forget what is inside.

A piece is known by the values on its boundary and by a few interior vectors. The boundary
functions are harmonic inside and the interior vectors are orthonormal in energy, so the whole
stiffness matrix is diag(`stiffness`, I). Every step is a Galerkin restriction: eigenvalues can
only rise.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import linalg, sparse

from .._support.parallel import pause
from .._support.types import Floats, Ints


@dataclass(frozen=True)
class Recipe:
    """How to recover a piece's parts from it. Eigenfunctions need this and no more."""

    boundary: int = 0
    inside: Floats = field(default_factory=lambda: np.empty((0, 0)))
    parts: Sequence[tuple["Recipe", sparse.csr_array]] = ()

    def split(self, x: Floats) -> list[tuple["Recipe", Floats]]:
        """The coefficients of each part, for columns x of the piece's coefficients."""
        whole = np.concatenate([x[: self.boundary], self.inside @ x])
        return [(recipe, gather @ whole) for recipe, gather in self.parts]


@dataclass(frozen=True)
class Piece:
    """Stiffness (b, b) on the boundary, and mass (b + q, b + q) with q interior vectors."""

    stiffness: Floats
    mass: Floats
    recipe: Recipe = field(default_factory=Recipe)

    def whole_stiffness(self) -> Floats:
        return linalg.block_diag(self.stiffness, np.eye(len(self.mass) - len(self.stiffness)))


def pick(indices: Ints, n: int) -> sparse.csr_array:
    """The matrix that selects these of n unknowns. The index -1 selects a zero."""
    rows = np.flatnonzero(indices >= 0)
    return sparse.csr_array((np.ones(len(rows)), (rows, indices[rows])), (len(indices), n))


def join(
    parts: Sequence[tuple[Piece, sparse.csr_array]],
    boundary: int,
    bound: float,
    cut: float,
    floating: bool,
) -> Piece:
    """Glue pieces, each with the matrix that gives its boundary values from the shared unknowns.

    The first `boundary` unknowns remain. Of the rest, what matters by more than `cut` to an
    eigenfunction with λ < `bound` becomes the interior vectors. `floating` says that constants
    have no energy.
    """
    pause()
    shared = parts[0][1].shape[1]
    extra = [len(piece.mass) - len(piece.stiffness) for piece, _ in parts]
    starts = shared + np.cumsum([0, *extra])
    n, b = starts[-1], boundary
    stiffness, mass, recipes = np.zeros((shared, shared)), np.zeros((n, n)), []
    for (piece, gather), start, q in zip(parts, starts, extra, strict=False):
        stiffness += gather.T @ (gather.T @ piece.stiffness).T
        widened = sparse.csr_array(
            (gather.data, gather.indices, gather.indptr), (gather.shape[0], n)
        )
        whole = sparse.vstack([widened, pick(np.arange(start, start + q), n)], format="csr")
        mass += whole.T @ (whole.T @ piece.mass).T
        recipes.append((piece.recipe, whole))

    # `unit` has energy-orthonormal columns that span the inside; `harmonic` extends the boundary.
    root = np.linalg.cholesky(stiffness[b:, b:])
    unit = linalg.lapack.dtrtri(root, lower=True)[0].T if len(root) else root
    coupling = unit.T @ stiffness[b:, :b]
    reduced = stiffness[:b, :b] - coupling.T @ coupling
    if floating:  # or rounding would grow, generation by generation, into a Robin condition
        reduced[np.diag_indices(b)] -= reduced.sum(axis=1)
    harmonic = np.vstack([-unit @ coupling, np.zeros((n - shared, b))])

    half = mass[b:, :b] + mass[b:, b:shared] @ harmonic[: shared - b] / 2
    cross = half[: shared - b].T @ harmonic[: shared - b]
    outer_mass, inner_load = mass[:b, :b] + cross + cross.T, 2 * half - mass[b:, :b]
    if bound * np.trace(mass[b:, b:]) < cut * cut:  # too small for anything inside to matter
        return Piece(reduced, outer_mass, Recipe(b, harmonic, recipes))

    unit = linalg.block_diag(unit, np.eye(n - shared))
    inner_mass, inner_load = unit.T @ mass[b:, b:] @ unit, unit.T @ inner_load
    energy = reduced + bound * outer_mass
    kept = _important(bound * inner_mass, bound * inner_load, energy, cut)
    load = kept.T @ inner_load
    whole_mass = np.block([[outer_mass, load.T], [load, kept.T @ inner_mass @ kept]])
    return Piece(reduced, whole_mass, Recipe(b, np.hstack([harmonic, unit @ kept]), recipes))


def _important(a: Floats, c: Floats, energy: Floats, cut: float) -> Floats:
    """An orthonormal basis for the responses (I - tA)⁻¹ tC u, for 0 ≤ t ≤ 1 and any boundary u.

    Clamped modes near or below the bound are all kept. For the others the response is the series
    of the A^j C, and the Gram matrix of its terms has a closed form.
    """
    alpha, modes = np.linalg.eigh(a)
    near = alpha > 1 / 4
    # The small ridge stands in for the energy of a constant on a piece with almost no area.
    root = np.linalg.cholesky(energy + 1e-12 * np.eye(len(energy)))
    far = linalg.solve_triangular(root, c.T @ modes[:, ~near], lower=True, check_finite=False)
    squares, directions = np.linalg.eigh(far.T @ far / (1 - np.outer(alpha[~near], alpha[~near])))
    return np.hstack([modes[:, near], modes[:, ~near] @ directions[:, squares > cut * cut]])
