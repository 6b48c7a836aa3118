"""The six restricted operators T(i), built on the wedge without the full matrix.

A function of type i is a row of an F with F(g·x) = Γ(i)(g) F(x), so its values on the wedge
determine it. A block's unknowns are F's coordinates in each point's frame, times the root of the
orbit's size. They are orthonormal coordinates, so the block is symmetric.
"""

from functools import lru_cache

import numpy as np
from scipy import sparse

from .. import grid
from .._support.types import Bools, Floats, Ints
from ..geometry import _d6
from ..grid._wedge import STRIDES, Wedge
from ..operator import Scheme


@lru_cache(maxsize=6)  # a level, and the coarse ones that fix its signs
def _folded_stencil(scheme: Scheme) -> tuple[Ints, Ints, Ints, Floats]:
    """What the six blocks share: the stencil's terms, with each target folded into the wedge."""
    wedge = scheme.wedge
    rows, targets, coefficients = scheme.stencil(wedge.lattice, lambda x: wedge.fold(x)[0])
    columns, g = wedge.fold(targets)
    upper = rows <= columns
    rows, columns, g = rows[upper], columns[upper], g[upper]
    weights = coefficients[upper] * np.sqrt(wedge.orbit_sizes[rows] / wedge.orbit_sizes[columns])
    return rows, columns, (4 * wedge.sites[rows] + wedge.sites[columns]) * 12 + g, weights


def unknowns(sites: Ints, irrep: int) -> Bools:
    """(n, d): which coordinates of each of n points the mirrors leave free."""
    free: Bools = np.any(_d6.frames(irrep), axis=1)[sites]
    return free


def size(scheme: Scheme, irrep: int) -> int:
    """The number of eigenvalues of one block, known without building the wedge."""
    ray = (3 ** (scheme.level - 1) - 1) // STRIDES[scheme.kind]
    inside = (grid.size(scheme.level, scheme.kind) - 1) // 12 - ray
    free = unknowns(np.array([_d6.INTERIOR, _d6.SHORT_RAY, _d6.LONG_RAY, _d6.CENTRE]), irrep)
    return int(free.sum(axis=1) @ [inside, ray, ray, 1])


def upper_triangle(scheme: Scheme, irrep: int) -> sparse.csc_array:
    """The upper triangle of T(i)/scale, with its whole diagonal stored."""
    rows, columns, case, weights = _folded_stencil(scheme)
    free = unknowns(scheme.wedge.sites, irrep)
    number = (np.cumsum(free, dtype=np.int32).reshape(free.shape) - 1).T.copy()
    table = np.einsum("sir,tgic->rcstg", _d6.frames(irrep), _d6.moved_frames(irrep))
    parts = []
    for r, c in np.ndindex(table.shape[:2]):
        factors = table[r, c].ravel()[case]
        term = np.flatnonzero(np.abs(factors) > 1e-9)
        i, j = number[r][rows[term]], number[c][columns[term]]
        parts.append(((factors[term] * weights[term])[i <= j], i[i <= j], j[i <= j]))
    values, i, j = (np.concatenate(part) for part in zip(*parts, strict=True))
    n = int(free.sum())
    return sparse.csc_array((values, (i, j)), shape=(n, n))


def to_wedge(wedge: Wedge, irrep: int, vectors: Floats) -> Floats:
    """Turn a block's (m, size) unit vectors into (m, n, d) values F of functions with ∫ψ² = 1."""
    d = _d6.DIMENSIONS[irrep]
    values = embedding(wedge.sites, irrep) @ vectors.T
    values *= np.sqrt(d / (wedge.weight * wedge.orbit_sizes)).repeat(d)[:, None]
    return np.ascontiguousarray(values.T).reshape(len(vectors), len(wedge), d)


def embedding(sites: Ints, irrep: int) -> sparse.csc_array:
    """The (n·d, size) matrix that takes free coordinates to the values F at n sites."""
    point, coordinate = np.nonzero(unknowns(sites, irrep))
    d, count = _d6.DIMENSIONS[irrep], len(point)
    entries = _d6.frames(irrep)[sites[point], :, coordinate].ravel()
    rows = (d * point[:, None] + np.arange(d)).ravel()
    return sparse.csc_array((entries, rows, d * np.arange(count + 1)), (len(sites) * d, count))
