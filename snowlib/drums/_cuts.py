"""Which sites are inside, and how far each can go along an edge before it meets the rim.

A site on the rim, but for rounding, is outside. An edge may be cut though both its ends are inside.
"""

from typing import NamedTuple

import numpy as np
import shapely

from .._support.types import Bools, Floats, Ints
from ._lattice import Lattice
from ._regions import Polygons, Region, height

#: A `Region`'s edges are searched for walls at so many points.
_PROBES = 8


class Crossings(NamedTuple):
    """The rim meets the edge that starts at each of these sites, this share of the way along."""

    sites: Ints
    shares: Floats


def cuts(drum: Region | Polygons, lattice: Lattice) -> tuple[Bools, list[Crossings]]:
    """Whether each site is inside, and the crossings of each family of edges."""
    return (_of_region if isinstance(drum, Region) else _of_polygons)(drum, lattice)


def _of_polygons(drum: Polygons, lattice: Lattice) -> tuple[Bools, list[Crossings]]:
    """Walk the outline across the lattice's lines: far quicker than asking about each site."""
    rings = shapely.get_rings(shapely.get_parts(drum))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    at, joined = lattice.locate(points), ring[1:] == ring[:-1]
    flips, on_rim = np.zeros((2, np.prod(lattice.shape)), dtype=bool)
    found = []
    for family, (a, b) in enumerate(lattice.steps):
        # A site is s·across + t·step, and the lines of this family are those with s whole.
        across = np.array([0, 1] if family == 0 else [1, 0])
        s, t = (_snapped(x, lattice) for x in np.linalg.solve(np.array([across, (a, b)]).T, at.T))
        edge = np.flatnonzero(joined & (s[1:] != s[:-1]))
        low, high = np.sort([s[edge], s[edge + 1]], axis=0)
        counts = (np.floor(high) - np.ceil(low) + 1).astype(int)
        line = np.arange(counts.sum()) + np.repeat(
            np.ceil(low) - np.cumsum(counts) + counts, counts
        )
        e = np.repeat(edge, counts)
        along = _snapped(t[e] + (line - s[e]) / (s[e + 1] - s[e]) * (t[e + 1] - t[e]), lattice)
        start = np.outer(line, across) + np.outer(np.floor(along), (a, b))
        sites, shares = np.ravel_multi_index(tuple(start.astype(int).T), lattice.shape), along % 1
        on_rim[sites[shares == 0]] = True
        found.append(Crossings(sites[shares > 0], shares[shares > 0]))
        if family == 0:  # a vertex on a line counts for the edges that rise from it
            np.logical_xor.at(
                flips, sites[line < np.repeat(high, counts)] + lattice.strides[0], True
            )
    inside = np.logical_xor.accumulate(flips.reshape(lattice.shape), axis=0).ravel()
    return inside & ~on_rim, found


def _snapped(x: Floats, lattice: Lattice) -> Floats:
    return np.where(np.abs(x - np.rint(x)) < lattice.tolerance, np.rint(x), x)


def _of_region(drum: Region, lattice: Lattice) -> tuple[Bools, list[Crossings]]:
    def outside(sites: Floats | Ints) -> Bools:
        return height(drum, lattice.points(sites)) >= 0

    inside = ~outside(lattice.sites(np.arange(np.prod(lattice.shape))))
    numbers = np.flatnonzero(inside)
    sites, found = lattice.sites(numbers), []
    for step, stride in zip(lattice.steps, lattice.strides, strict=True):
        both = []
        for way in (1, -1):
            far = np.full(len(sites), np.inf)
            for share in np.arange(_PROBES, 0, -1) / _PROBES:
                far[outside(sites + way * share * step)] = share
            cut = np.flatnonzero(far <= 1)
            far = far[cut]
            for width in 0.5 ** np.arange(1, 42) / _PROBES:  # bisection
                far -= width * outside(sites[cut] + way * np.outer(far - width, step))
            inside[numbers[cut[far < lattice.tolerance]]] = False
            both.append((numbers[cut], far) if way == 1 else (numbers[cut] - stride, 1 - far))
        found.append(Crossings(*map(np.concatenate, zip(*both, strict=True))))
    return inside, found
