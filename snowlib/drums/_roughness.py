"""Where a mode changes too quickly for the lattice: at tips, and in narrow gaps."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._support.types import Bools, Floats, Ints
from ._lattice import find
from ._problem import Solved
from ._stencil import Stencil

#: A cell with this share of its volume inside is whole, but for rounding.
_WHOLE = 0.99
#: A mode squeezes through a gap if one singular site, or all the channels, hold this share of its
#: energy.
_SQUEEZED = 0.02
#: A cell with this share of a whole one's mass is sizeable. It was fitted with `_errors`' margins.
_SIZEABLE = 0.3


class Roughness(NamedTuple):
    """The parts of each mode's energy ∫|∇ψ|² = λ that cannot be trusted, and where they lie."""

    #: (k,): the energy at singular points; and for Neumann, the part of that at the tips of walls
    #: which are thinner than a cell, and the energy in channels too narrow for a whole cell.
    singular: Floats
    at_tips: Floats
    in_channels: Floats
    #: (k, d): the point that holds the most of those.
    places: Floats
    #: (m, d): the points at which a Neumann mode may squeeze through a gap.
    squeezes: Floats


def roughness(solved: Solved, bc: str) -> Roughness:
    stencil = solved.stencil
    energies = _Energies(stencil)
    singular, at_tips, in_channels = np.zeros((3, len(solved.eigenvalues)))
    roughest = np.zeros(len(solved.eigenvalues), dtype=int)
    squeezes = set()
    for j in range(stencil.zero_modes, len(solved.eigenvalues)):
        eigenvalue = solved.eigenvalues[j]
        basis, vector = solved.vectors[j]
        psi = basis @ vector / np.sqrt(stencil.weights)
        by_site = energies.singular(eigenvalue, psi)
        singular[j] = by_site.sum()
        if bc == "neumann":  # a Dirichlet mode dies away in a channel or a gap
            at_tips[j] = by_site[energies.is_at_thin_wall].sum()
            channels = energies.channels(psi)
            in_channels[j] = channels.sum()
            if by_site.max() > _SQUEEZED * eigenvalue:
                squeezes.add(by_site.argmax())
            if in_channels[j] > _SQUEEZED * eigenvalue:
                squeezes.add(channels.argmax())
            by_site += channels
        roughest[j] = by_site.argmax()
    points = stencil.lattice.points(stencil.positions())
    return Roughness(singular, at_tips, in_channels, points[roughest], points[sorted(squeezes)])


class _Energies:
    """Those parts of a mode's energy, site by site."""

    def __init__(self, stencil: Stencil) -> None:
        lattice = stencil.lattice
        dimension = len(lattice.shape)
        self._stencil = stencil
        self._h = lattice.h
        self._count = len(stencil.sites)
        self._whole_spring = lattice.face_area * lattice.h ** (dimension - 2)

        start, end = sparse.coo_array(stencil.matrix).coords
        step = stencil.sites[end] - stencil.sites[start]
        triples = []
        for stride in lattice.strides:
            forward = step == stride
            ahead = np.full(self._count, -1)
            behind = np.full(self._count, -1)
            ahead[start[forward]] = end[forward]
            behind[end[forward]] = start[forward]
            middle = np.flatnonzero((ahead >= 0) & (behind >= 0))
            triples.append([behind[middle], middle, ahead[middle]])
        self._triples = np.hstack(triples)

    @cached_property
    def is_at_thin_wall(self) -> Bools:
        return _is_at_thin_wall(self._stencil)

    @cached_property
    def _narrow_links(self) -> tuple[Ints, Ints, Floats]:
        """The start, the end and the stiffness of each link that starts in a channel."""
        stencil = self._stencil
        entries = sparse.coo_array(stencil.matrix)
        start, end = entries.coords
        narrow = _is_narrow(stencil)[start] & (stencil.sites[end] != stencil.sites[start])
        start, end = start[narrow], end[narrow]
        masses = stencil.weights[start] * stencil.weights[end]
        return start, end, -entries.data[narrow] * np.sqrt(masses) / self._h**2

    def singular(self, eigenvalue: float, psi: Floats) -> Floats:
        """The energy of the second differences, beyond those that a wave of this pitch has.

        At the tip of a slit ψ is K√r, and this is a multiple of K²h. So is the error, but the
        error's multiple may vanish by luck, and a sum of squares cannot.
        """
        behind, middle, ahead = self._triples
        bends = np.abs(psi[behind] - 2 * psi[middle] + psi[ahead])
        smooth = eigenvalue * self._h**2 * np.abs(psi).max()
        excess = np.maximum(bends - smooth, 0)
        return np.bincount(middle, self._whole_spring * excess**2, self._count).astype(float)

    def channels(self, psi: Floats) -> Floats:
        """The energy where the region is too narrow for a whole cell. A link has two ends."""
        start, end, springs = self._narrow_links
        energies = springs * (psi[end] - psi[start]) ** 2
        return np.bincount(start, energies / 2, self._count).astype(float)


def _is_at_thin_wall(stencil: Stencil) -> Bools:
    """Whether each unknown is within three links of a wall that parts two sizeable neighbors."""
    lattice = stencil.lattice
    masses = stencil.weights / stencil.weights.max()
    sites, site_of = np.unique(stencil.sites, return_inverse=True)
    by_site = np.append(np.bincount(site_of, masses), 0)  # 0 for a site that has no unknown
    strides = np.r_[0, lattice.strides, -lattice.strides]
    around = sum(by_site[find(sites, stencil.sites + stride)] for stride in strides)
    links = stencil.matrix != 0
    near = (masses > _SIZEABLE) & (around - links @ masses > _SIZEABLE)
    for _ in range(3):
        near = links @ near
    return near


def _is_narrow(stencil: Stencil) -> Bools:
    """Whether each unknown is further from any whole cell than the corner of a box would be."""
    lattice = stencil.lattice
    dimension = len(lattice.shape)
    links = abs(stencil.matrix)
    full = stencil.weights > _WHOLE * lattice.cell_volume * lattice.h**dimension
    near = full & ~stencil.on_boundary()
    for _ in range(dimension + 1):
        near = links @ near > 0
    return ~near
