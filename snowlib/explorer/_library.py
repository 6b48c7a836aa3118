"""The modes that an explorer has solved so far, fetched in growing batches."""

import math
import threading
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .. import geometry
from .._support.types import Floats, Ints
from ..fractal import TrueModes, _limit, limit
from ..fractal._evaluation import into_wedge
from ..geometry import _d6
from ..grid._wedge import wedge
from ..modes import Modes, at
from ..operator import Scheme
from ..solvers import _nested, size, solve
from ..solvers._spectrum import Spectrum
from ._picture import Picture, interpolate

#: The levels on offer. The true snowflake is the level beyond the last.
LEVELS = (*range(1, 11), math.inf)
MOST = 300
#: The finest grid that the browser is sent, and the finest on which a vector is handed over.
SAMPLED_LEVEL, VECTOR_LEVEL = 6, 8
_BATCHES, _TRUE_DIGITS = (40, 120, 320), 5


@dataclass(frozen=True, eq=False)
class Mode:
    """What an explorer shows.

    Attributes:
        level: 1 to 10, or `math.inf` for the true snowflake.
        k: the index in the whole spectrum, from 1.
        partner: the other index of a double eigenvalue, or None.
        angle: θ in degrees; the function is cos θ·ψk + sin θ·ψpartner.
        u: its (N,) values on the level's grid; beyond level 8, on that of level 6.
    """

    level: float
    bc: str
    k: int
    eigenvalue: float
    symmetry: str
    partner: int | None
    angle: float
    u: Floats = field(repr=False)


@dataclass(frozen=True, eq=False)
class Shelf:
    """The modes solved on one level, and their `sample` on a grid that the browser can hold."""

    level: float
    modes: Modes | TrueModes
    sample: Modes

    @cached_property
    def _labels(self) -> tuple[str, ...]:
        labels = self.modes.symmetries
        return labels[: -1 if labels[-1] in ("++2", "+-2") else None]  # without half a pair

    def indices(self, symmetry: str | None) -> list[int]:
        """The k of every mode of a type, or of all."""
        return [k for k, label in enumerate(self._labels, 1) if symmetry in (None, label)]

    def rank(self, k: int) -> int:
        """ψk's place among the modes of its type, from 1."""
        return self._labels[:k].count(self._labels[k - 1])

    def partner(self, k: int) -> int | None:
        """The other index of the pair that ψk belongs to."""
        irrep, row = _d6.TYPES[self._labels[k - 1]]
        return None if _d6.DIMENSIONS[irrep] == 1 else k + 1 - 2 * row

    def eigenvalue(self, k: int) -> str:
        lam = self.modes.eigenvalues[k - 1]
        return f"{lam:#.{_TRUE_DIGITS}g}" if self.level == math.inf else f"{lam:.4f}"

    def _terms(self, k: int, angle: float) -> list[tuple[float, int]]:
        theta, partner = math.radians(angle), self.partner(k)
        return [(math.cos(theta), k), (math.sin(theta), partner)] if angle and partner else [(1, k)]

    def mode(self, k: int, angle: float) -> Mode:
        modes = self.modes if self.level <= VECTOR_LEVEL else self.sample
        u = np.sum([c * modes.psi(j) for c, j in self._terms(k, angle)], axis=0)
        lam, label = float(modes.eigenvalues[k - 1]), self._labels[k - 1]
        return Mode(self.level, modes.bc, k, lam, label, self.partner(k), angle, u)

    def picture(self, k: int, angle: float = 0) -> Picture:
        modes, terms, grid = self.modes, self._terms(k, angle), self.sample.grid
        types = [(c, *_d6.TYPES[self._labels[j - 1]]) for c, j in terms]
        rows = np.sum([c * _d6.IRREPS[irrep][:, row] for c, irrep, row in types], axis=0)

        def on_grid(lattice: Ints) -> Floats:
            assert isinstance(modes, Modes)
            keys, back = np.unique(lattice @ [1, 1j], return_inverse=True)
            points, g = into_wedge(np.column_stack([keys.real, keys.imag]) @ geometry.BASIS)
            folded = np.rint(points @ np.linalg.inv(geometry.BASIS)).astype(int)
            return np.einsum("ni,ni->n", rows[g], at(modes, k, folded))[back]

        def exact(points: Floats) -> Floats:
            if isinstance(modes, TrueModes):
                return np.sum([c * modes.evaluate(j, points) for c, j in terms], axis=0)
            return interpolate(on_grid, modes.grid.level, modes.bc, points)

        values, lam = at(self.sample, k, wedge(grid.level).lattice), modes.eigenvalues[k - 1]
        number = str(k).translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))
        label = f"ψ{number}{f', turned {angle:g}°' * bool(angle)}, λ = {self.eigenvalue(k)}"
        finer = exact if self.level > grid.level else None
        return Picture(self.level, modes.bc, grid, values, rows, label, k, float(lam), finer, angle)


def most(level: float, symmetry: str | None) -> int:
    """How far the slider goes: 300 modes, or a type's share of them, if there are as many."""
    share = MOST if symmetry is None else MOST * int(symmetry[-1]) // 12
    return min(share, available(level, symmetry))


def available(level: float, symmetry: str | None) -> int:
    return size(int(min(level, SAMPLED_LEVEL)), "nss", symmetry)


class Library:
    """Solved modes by level and condition. One thread at a time adds to it, and any may read."""

    def __init__(self) -> None:
        self._spectra: dict[tuple[float, str], Spectrum] = {}
        self._shelves: dict[tuple[float, str], Shelf] = {}
        self._solving = threading.Lock()

    def find(self, level: float, bc: str, rank: int, symmetry: str | None) -> Shelf | None:
        """The shelf, if it reaches this rank in one type or in all."""
        shelf = self._shelves.get((level, bc))
        return shelf if shelf and len(shelf.indices(symmetry)) >= rank else None

    def fetch(self, level: float, bc: str, rank: int, symmetry: str | None) -> Shelf:
        """The same, solving until it does."""
        with self._solving:
            while not (shelf := self.find(level, bc, rank, symmetry)):
                self._shelves[level, bc] = self._grown(level, bc, rank, symmetry)
        return shelf

    def _grown(self, level: float, bc: str, rank: int, symmetry: str | None) -> Shelf:
        if level <= SAMPLED_LEVEL:
            spectrum = self._spectra.setdefault((level, bc), Spectrum(Scheme(int(level), bc=bc)))
            spectrum.extend(max(rank, min(1 if symmetry else 24, most(level, symmetry))), symmetry)
            return Shelf(level, modes := spectrum.modes(), modes)
        # These solvers start afresh each time, so they take long strides.
        before = self._shelves.get((level, bc))
        least = max(
            rank * 12 // int(symmetry[-1]) if symmetry else rank, len(before.modes) if before else 0
        )
        k = next((k for k in _BATCHES if k > least), math.ceil(1.25 * least))
        if level == math.inf:
            true = limit(k, bc, _TRUE_DIGITS)
            return Shelf(level, true, _limit.sampled(true, SAMPLED_LEVEL))
        modes = solve(int(level), k, bc, method="nested")
        return Shelf(level, modes, _nested.sampled(modes, SAMPLED_LEVEL))

    def history(self, bc: str, symmetry: str, rank: int) -> dict[float, str]:
        """The eigenvalue of one type and rank, as text, on each level that has reached it."""
        shelves = (self.find(level, bc, rank, symmetry) for level in LEVELS)
        return {s.level: s.eigenvalue(s.indices(symmetry)[rank - 1]) for s in shelves if s}
