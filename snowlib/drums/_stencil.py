"""The three rules for ghost points, and the symmetric matrix that they give."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .._support.types import Floats, Ints
from ._cells import Network, cut_cells
from ._cuts import cuts
from ._lattice import Lattice
from ._regions import Polygons, Region

#: No site is made stiffer than this many ordinary springs, or small eigenvalues would lose digits.
#: That moves the rim by h/1000 at most, and only at the few sites that nearly touch it.
_STIFFEST = 1000


@dataclass(frozen=True)
class Stencil:
    """`matrix` acts on √weights·u, with eigenvalues λh². `free` parts have a constant mode."""

    lattice: Lattice
    sites: Ints
    weights: Floats
    matrix: sparse.csr_array
    free: int


def stencil(drum: Region | Polygons, lattice: Lattice, bc: str, ghosts: str) -> Stencil:
    if (bc, ghosts) == ("neumann", "distance"):
        sites, masses, pairs, springs, anchors = cut_cells(drum, lattice)
    else:
        sites, masses, pairs, springs, anchors = _with_ghosts(drum, lattice, bc, ghosts)
    n, (i, j), springs = len(sites), pairs[:, springs > 0].astype(np.int32), springs[springs > 0]
    diagonal = anchors + np.bincount(i, springs, n) + np.bincount(j, springs, n)
    masses = np.maximum(masses, diagonal / (2 * len(lattice.steps) * _STIFFEST))
    # A sliver that a cut cell shares with no other would be a drum of its own.
    kept = (diagonal > 0) | (masses > 0.5)
    number, roots = np.cumsum(kept, dtype=np.int32) - 1, np.sqrt(masses)
    half = sparse.csr_array(
        (-springs / (roots[i] * roots[j]), (number[i], number[j])), (kept.sum(),) * 2
    )
    matrix = (half + half.T + sparse.diags_array((diagonal / masses)[kept])) * (
        lattice.face / lattice.cell
    )
    free = connected_components(half, directed=False)[0] if bc == "neumann" else 0
    weights = masses[kept] * lattice.cell * lattice.h ** len(lattice.shape)
    return Stencil(lattice, sites[kept], weights, sparse.csr_array(matrix), free)


def _with_ghosts(drum: Region | Polygons, lattice: Lattice, bc: str, ghosts: str) -> Network:
    """If the rim is the share θ along an edge, the ghost -u(1 - θ)/θ is a spring 1/θ to the rim.

    "reflect" takes θ = 1/2 and "zero" takes θ = 1. For Neumann, the ghost +u is no spring at all.
    """
    inside, crossings = cuts(drum, lattice)
    sites, number = np.flatnonzero(inside), np.cumsum(inside, dtype=np.int32) - 1
    anchors, pairs = np.zeros(len(sites)), []
    for (starts, shares), stride in zip(crossings, lattice.strides, strict=True):
        for way, ends, distances in ((1, starts, shares), (-1, starts + stride, 1 - shares)):
            theta = np.where(inside[sites + way * stride], np.inf, 1.0)
            np.minimum.at(theta, number[ends[inside[ends]]], distances[inside[ends]])
            cut = theta <= 1
            used = theta[cut] if ghosts == "distance" else 0.5 if ghosts == "reflect" else 1.0
            anchors[cut] += (bc == "dirichlet") / np.maximum(used, 1 / _STIFFEST)
            if way == 1:
                pairs.append(
                    np.array([np.flatnonzero(~cut), number[sites[~cut] + stride]], np.int32)
                )
    joined = np.hstack(pairs)
    return Network(sites, np.ones(len(sites)), joined, np.ones(joined.shape[1]), anchors)
