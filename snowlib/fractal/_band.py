"""A stretch of the true spectrum that has been solved, and the modes that are wanted from it."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .. import geometry
from .._support.types import Floats, frozen
from ..geometry import _d6
from ..modes._symmetric import in_order
from ..solvers._spectrum import enough, weyl_bound
from ._evaluation import Eigenfunctions, Space
from ._modes import TrueModes, unordered
from ._resolution import Resolution


class Wanted(NamedTuple):
    """k consecutive modes, in all or of one type: from the number `first`, or `near` some λ."""

    k: int
    bc: str
    beta: float | None = None
    first: int = 1
    near: float | None = None
    symmetry: str | None = None

    @property
    def are_lowest(self) -> bool:
        return self.first == 1 and self.near is None and self.symmetry is None

    @property
    def gap(self) -> float:
        """The mean distance from one of them to the next, by Weyl's law."""
        return 4 * np.pi / geometry.AREA / _d6.share(self.symmetry)

    def estimate(self, number: int) -> float:
        """A λ that is likely to lie just above a mode. Robin's lie below Dirichlet's."""
        bc = "neumann" if self.bc == "neumann" else "dirichlet"
        return weyl_bound(enough(number, self.symmetry), bc)

    @property
    def top(self) -> float:
        """About where they end."""
        if self.near is None:
            return self.estimate(self.first + self.k - 1)
        return max(self.estimate(self.k), self.near + self.gap * (self.k / 2 + 3))

    @property
    def bound(self) -> float:
        """A λ that should lie above them all."""
        return 1.03 * self.top


class Band(NamedTuple):
    """Every eigenspace from `low` to `high`, and how many modes of the wanted types lie below."""

    spaces: list[Space]
    low: float
    high: float
    skipped: int
    resolution: Resolution

    def modes(self, wanted: Wanted, digits: int) -> TrueModes | None:
        """The wanted modes, or None if the band may lack some."""
        eigenvalues, labels, spaces = in_order(self.spaces, None, wanted.symmetry)
        start = self._start(wanted, eigenvalues)
        if start is None:
            return None
        chosen = slice(start, start + wanted.k)
        errors = np.array([space.error for space in spaces])
        in_doubt = unordered(eigenvalues, errors, labels)
        if wanted.symmetry is None:  # a mode of another type may lie just beyond the band
            in_doubt |= (eigenvalues - errors < self.low) | (eigenvalues + errors > self.high)
        first = self.skipped + start + 1
        return TrueModes(
            bc=wanted.bc,
            beta=wanted.beta,
            symmetry=wanted.symmetry,
            first=first,
            eigenvalues=eigenvalues[chosen],
            symmetries=labels[chosen],
            errors=frozen(errors[chosen]),
            ranks=tuple(space.rank + 1 for space in spaces[chosen]),
            unordered=tuple((first + np.flatnonzero(in_doubt[chosen])).tolist()),
            resolution=self.resolution,
            _digits=digits,
            _source=Eigenfunctions(spaces[chosen], wanted.bc, wanted.beta),
        )

    def _start(self, wanted: Wanted, eigenvalues: Floats) -> int | None:
        """The index of the first wanted mode among the band's."""
        if wanted.near is None:
            start = wanted.first - 1 - self.skipped
            return start if 0 <= start <= len(eigenvalues) - wanted.k else None
        if len(eigenvalues) < wanted.k:
            return None
        distances = sliding_window_view(np.abs(eigenvalues - wanted.near), wanted.k)
        start = int(distances.sum(axis=1).argmin())
        reach = distances[start].max()
        return start if self.low < wanted.near - reach and wanted.near + reach < self.high else None
