"""The part of a lattice that covers a drum, as a dense array of sites."""

import itertools

import numpy as np

from .. import geometry
from .._support import checks
from .._support.types import Floats, Ints


class Lattice:
    """Sites (i₁, …, i_d) at the points (corner + i) @ basis · h, with two spare rows all round."""

    def __init__(self, kind: str, h: float, box: Floats) -> None:
        self.kind, self.h, d = kind, h, len(box)
        triangular = kind == "triangular"
        self.basis: Floats = geometry.BASIS if triangular else np.eye(d)
        #: One step along each family of edges.
        self.steps: Ints = geometry.STEPS[:3].astype(int) if triangular else np.eye(d, dtype=int)
        #: The volume of a site's cell, and the area of a face, for h = 1.
        self.cell, self.face = (3**0.5 / 2, 3**-0.5) if triangular else (1.0, 1.0)
        ends = np.array(list(itertools.product(*box))) / h @ np.linalg.inv(self.basis)
        lengths = np.ceil(ends.max(axis=0)) - np.floor(ends.min(axis=0)) + 5
        checks.memory((40 + 30 * d) * np.prod(lengths), f"a lattice with h = {h:g}", "raise h")
        if np.abs(ends).max() > 1e12:
            raise ValueError(f"the region is too far from the origin for h = {h:g}; move it nearer")
        self.corner: Ints = np.floor(ends.min(axis=0)).astype(int) - 2
        self.shape = tuple(lengths.astype(int).tolist())
        #: Positions closer than this, in steps, are the same but for rounding.
        self.tolerance = 1e-9 + 1e-15 * float(np.abs(ends).max())
        #: What each step adds to a site's flat number.
        self.strides: Ints = self.steps @ np.cumprod([1, *self.shape[:0:-1]])[::-1]

    def sites(self, numbers: Ints) -> Ints:
        return np.column_stack(np.unravel_index(numbers, self.shape))

    def points(self, sites: Floats | Ints) -> Floats:
        return (sites + self.corner) @ self.basis * self.h

    def locate(self, points: Floats) -> Floats:
        """The inverse of `points`."""
        return points / self.h @ np.linalg.inv(self.basis) - self.corner

    def hull(self) -> Floats:
        """The corners of a plane cell, as offsets. Face j lies between j and j + 1."""
        count = 2 * len(self.steps)
        z = np.exp(2j * np.pi * (np.arange(count) - 0.5) / count) / (2 * np.cos(np.pi / count))
        return np.column_stack([z.real, z.imag]) @ np.linalg.inv(self.basis)
