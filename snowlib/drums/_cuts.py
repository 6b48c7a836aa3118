"""Which sites are inside, and where the boundary cuts the lattice's edges.

A site on the boundary, but for rounding, is outside. An edge may be cut though both its ends are
inside.
"""

import math
from typing import NamedTuple

import numpy as np

from .._support.types import Bools, Floats, Ints
from ..geometry._points import snapped
from ._lattice import Lattice, find, ranges
from ._outlines import edges
from ._regions import Polygons, Region, level_set

#: A `Region`'s box is searched so many sites at a time.
_BATCH = 2**20
#: A box with more sites is refused.
_MOST_SITES = 4e9


class Crossings(NamedTuple):
    """The boundary meets the edge that starts at each of these sites, this share of the way on."""

    sites: Ints
    shares: Floats


def cuts(drum: Region | Polygons, lattice: Lattice) -> tuple[Ints, list[Crossings]]:
    """The sorted numbers of the sites inside, and the crossings of each family of edges."""
    if isinstance(drum, Region):
        return _cuts_of_region(drum, lattice)
    return _cuts_of_polygons(drum, lattice)


def _cuts_of_polygons(drum: Polygons, lattice: Lattice) -> tuple[Ints, list[Crossings]]:
    """Walk the outline across the lattice's lines: far quicker than asking about each site."""
    sides = lattice.locate(edges(drum))
    crossings = []
    on_boundary = []
    for family in range(len(lattice.steps)):
        (sites, shares), is_counted = _meet_lines(sides, lattice, family)
        on_boundary.append(sites[shares == 0])
        crossings.append(Crossings(sites[shares > 0], shares[shares > 0]))
        if family == 1:
            # This family's step adds 1 to a site's number. Along its lines the outline leads in and
            # out by turns, so the numbers inside run from each even crossing to the next.
            flips = np.sort(sites[is_counted]) + 1
            _, inside = ranges(flips[::2], flips[1::2])
    is_off_boundary = find(np.unique(np.concatenate(on_boundary)), inside) < 0
    return inside[is_off_boundary], crossings


def _meet_lines(sides: Floats, lattice: Lattice, family: int) -> tuple[Crossings, Bools]:
    """Where (m, 2, 2) sides meet one family's lines, and which meetings count as going in or out.

    A vertex on a line counts only for the sides that leave it towards the next line.
    """
    # A position is s·across + t·step, and the lines of this family are those with s whole.
    step = lattice.steps[family]
    across = np.array([0, 1] if family == 0 else [1, 0])
    s, t = snapped(np.tensordot(sides, np.linalg.inv([across, step]), 1), lattice.tolerance).T
    is_transverse = s[0] != s[1]
    s = s[:, is_transverse]
    t = t[:, is_transverse]

    first_line = np.ceil(np.minimum(*s)).astype(int)
    last_line = np.maximum(*s).astype(int)
    side, line = ranges(first_line, last_line + 1)
    s0, s1 = s[:, side]
    t0, t1 = t[:, side]
    along = snapped(t0 + (line - s0) / (s1 - s0) * (t1 - t0), lattice.tolerance)

    starts = np.outer(line, across) + np.outer(along.astype(int), step)
    return Crossings(lattice.numbers(starts), along % 1), line < np.maximum(s0, s1)


def _cuts_of_region(drum: Region, lattice: Lattice) -> tuple[Ints, list[Crossings]]:
    """Ask the function about every site, and then probe both ways from those inside."""
    numbers = _negative_sites(drum, lattice)
    sites = lattice.sites(numbers)
    is_off_boundary = np.ones(len(numbers), dtype=bool)
    crossings = []
    for step, stride in zip(lattice.steps, lattice.strides, strict=True):
        ahead = reach(drum, lattice, sites, step)
        behind = reach(drum, lattice, sites, -step)
        is_off_boundary &= np.minimum(ahead, behind) >= lattice.tolerance
        cut_ahead = ahead <= 1
        cut_behind = behind <= 1
        starts = np.r_[numbers[cut_ahead], numbers[cut_behind] - stride]
        shares = np.r_[ahead[cut_ahead], 1 - behind[cut_behind]]
        crossings.append(Crossings(starts, shares))
    return numbers[is_off_boundary], crossings


def sites_to_search(lattice: Lattice) -> int:
    """How many sites a `Region`'s box holds. Too many are refused."""
    count = math.prod(lattice.shape)
    if count > _MOST_SITES:
        raise ValueError(f"the box holds {count:.1e} points; make it snug, or raise h")
    return count


def _negative_sites(drum: Region, lattice: Lattice) -> Ints:
    """The sorted numbers of the sites at which the function is negative."""
    count = sites_to_search(lattice)
    found = []
    for start in range(0, count, _BATCH):
        numbers = np.arange(start, min(start + _BATCH, count))
        found.append(numbers[~outside(drum, lattice, lattice.sites(numbers))])
    return np.concatenate(found)


def outside(drum: Region, lattice: Lattice, at: Floats | Ints) -> Bools:
    """Whether each of the (..., d) lattice coordinates is outside the open region."""
    return level_set(drum, lattice.points(at)) >= 0


def reach(
    drum: Region,
    lattice: Lattice,
    at: Floats | Ints,
    steps: Floats | Ints,
    probes: int = 8,
    halvings: int = 41,
) -> Floats:
    """The share of each step after which it first meets the boundary, or inf.

    Evenly spaced probes bracket the crossing, and bisection narrows it. A wall between two probes
    is not seen.
    """
    starts_outside = outside(drum, lattice, at)
    shares = np.full(len(at), np.inf)
    for share in np.arange(probes, 0, -1) / probes:  # backwards, so that the nearest one stays
        has_crossed = outside(drum, lattice, at + share * steps) != starts_outside
        shares[has_crossed] = share

    cut = np.flatnonzero(shares <= 1)
    cut_starts = at[cut]
    cut_steps = np.broadcast_to(steps, at.shape)[cut]
    starts_outside = starts_outside[cut]
    for width in 0.5 ** np.arange(1, halvings + 1) / probes:
        middles = cut_starts + (shares[cut] - width)[:, None] * cut_steps
        has_crossed = outside(drum, lattice, middles) != starts_outside
        shares[cut[has_crossed]] -= width
    return shares
