"""The result of `limit`."""

from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from .. import geometry
from .._support import machine
from .._support.types import Bools, Floats, frozen
from ..geometry import _d6, _points
from ..grid import Grid, lazy_grid
from ..grid._wedge import wedge
from ..modes._family import index, numbers
from ..modes._symmetric import SAMPLED, SnowflakeModes, Source, samples_needed
from ..tables import Table, supported
from ._resolution import Resolution


@dataclass(frozen=True, eq=False, repr=False)
class TrueModes(SnowflakeModes):
    """Consecutive eigenpairs of -Δ on the true snowflake. `limit` and `load` make them.

    Attributes
    ----------
    bc : str
        The boundary condition.
    beta : float or None
        The β of the Robin condition, and None for the others.
    symmetry : str or None
        The one type that was asked for, or None for all.
    first : int
        The number of the first mode, so that `eigenvalues[j]` belongs to `psi(first + j)`.
    eigenvalues : ndarray, shape (k,)
        Ascending.
    symmetries : tuple of str
        The k types, in the order of `Modes`.
    errors : ndarray, shape (k,)
        Estimates, not proofs, of the absolute errors: how far each eigenvalue moved in the last
        refinement, plus an allowance for what that may hide. They do not cover the eigenfunctions.
    ranks : tuple of int
        Each mode's number within its own type, from 1.
    unordered : tuple of int
        The k of each mode that lies within the errors of one of another type. It may belong at that
        one's number. Its type, rank, eigenvalue and function hold in either case.
    resolution : Resolution
        That of the last refinement; for high modes, in a wedge that is smaller than a wavelength.
    """

    bc: str
    eigenvalues: Floats
    symmetries: tuple[str, ...]
    errors: Floats
    resolution: Resolution
    _digits: int
    _source: Source
    ranks: tuple[int, ...]
    unordered: tuple[int, ...]
    beta: float | None = None
    symmetry: str | None = None
    first: int = 1

    def psi(self, k: int, level: int | None = None) -> Floats:
        """ψk at the points of a grid. It has ∫ψ² = 1 and the grids' sign.

        Parameters
        ----------
        k : int
            The mode, numbered from 1.
        level : int, optional
            That of the NSS grid. By default it is the grid of `points`: level 5, or above
            λ = 36,000 the first that has four points to the shortest wave.

        Returns
        -------
        ndarray, shape (N,)

        Raises
        ------
        ValueError
            If there is no such mode, or the grid does not fit in memory.
        """
        j = index(self, k)
        return self._on(self._grid.level if level is None else Grid(level).level, j)

    @cached_property
    def weights(self) -> Floats:
        """The (N,) area that each point stands for. They add up to that of the true snowflake.

        The grid's own weights leave out the smallest bumps. That area is shared among the points
        at the boundary, by their numbers of ghosts.
        """
        grid = self._grid
        ghosts = np.count_nonzero(grid.neighbors < 0, axis=1)
        missing = geometry.AREA - len(grid) * grid.weight
        return frozen(grid.weight + missing * ghosts / ghosts.sum())

    def table(self) -> Table:
        """The eigenvalues, to the digits that their errors support, and their types.

        Modes of all types that start above ψ1 also have their ranks. A note names the `unordered`.

        Returns
        -------
        Table
        """
        columns = ["k", "eigenvalue", "estimated error", "symmetry"]
        if self.first > 1 and self.symmetry is None:
            columns.append("rank in its type")
        rows = []
        for j, k in enumerate(numbers(self)):
            eigenvalue, error = supported(self.eigenvalues[j], self.errors[j])
            rows.append((k, eigenvalue, error, self.symmetries[j], self.ranks[j])[: len(columns)])
        note = ""
        if self.unordered:
            note = (
                f"The order is not known at k = {', '.join(map(str, self.unordered))}, where two "
                "types lie within their errors of each other. More digits may settle it."
            )
        return Table(self._title(), columns, rows, note=note)

    def _title(self) -> str:
        noun = "mode" if len(self) == 1 else "modes"
        only = f" of type {self.symmetry}" if self.symmetry else ""
        start = f" from number {self.first}" if self.first > 1 else ""
        beta = "" if self.beta is None else f", β = {self.beta:.12g}"
        return f"{len(self)} {self.bc.title()} {noun} of the true snowflake{only}{start}{beta}"

    @cached_property
    def _grid(self) -> Grid:
        return Grid(self._level_to_show(self.eigenvalues[-1]))

    def _level_to_show(self, lam: float) -> int:
        return next(
            level for level in count(SAMPLED) if samples_needed(lam, lazy_grid(level, "nss").h) <= 1
        )

    def _own_coordinates(self) -> Floats:
        # The wedge is a twelfth of the grid, and most modes have two components there.
        what = f"combining {len(self)} modes at level {self._grid.level}"
        machine.require_memory(2 * len(self) * len(self._grid), what, "lower k")
        return wedge_coordinates(self._grid.level)

    def _gradient(self, k: int) -> Floats:
        """Central differences of the polynomials, over a step that stays clear of the boundary."""
        step = self._grid.h / 100
        differences = [
            self.evaluate(k, self.points + step * e) - self.evaluate(k, self.points - step * e)
            for e in np.eye(2)
        ]
        return np.column_stack(differences) / (2 * step)

    def _coordinates(self, level: int) -> Floats:
        return wedge_coordinates(level)

    def _at(self, j: int, points: Floats) -> Floats:
        """The mode with index j at (n, 2) points of the plane, and NaN outside the snowflake."""
        irrep, row = _d6.TYPES[self.symmetries[j]]
        folded, g = _points.into_wedge(points)
        inside = _points.contains(folded)
        values = self._source([j], folded[inside])[0]
        # At the point g·w, the members of the eigenspace are Γ(g) times their values at w.
        result = np.full(len(points), np.nan)
        result[inside] = np.einsum("ni,ni->n", _d6.IRREPS[irrep][g[inside], row], values)
        return result

    def _arrays(self) -> dict[str, Any]:
        arrays = {
            **self._fields("bc eigenvalues symmetries errors"),
            **asdict(self.resolution),
            **self._samples(),
            "digits": self._digits,
            "unordered": np.array(self.unordered, dtype=int),
            "format": "snowlib.limit",
        }
        # These go under other names, so that an older release asks for a newer.
        if self.beta is not None:
            arrays |= {"beta": self.beta, "format": "snowlib.robin-limit"}
        if self.first > 1 or self.symmetry:
            arrays |= self._fields("first ranks")
            arrays |= {"symmetry": self.symmetry or "", "format": "snowlib.high-limit"}
        return arrays


def unordered(eigenvalues: Floats, errors: Floats, symmetries: tuple[str, ...]) -> Bools:
    """Which modes lie within the errors of one of another representation."""
    irreps = np.array([_d6.TYPES[label].irrep for label in symmetries])
    in_doubt = np.zeros(len(irreps), dtype=bool)
    for j, irrep in enumerate(irreps):
        overlaps = np.abs(eigenvalues - eigenvalues[j]) <= errors + errors[j]
        in_doubt[j] = np.any(overlaps & (irreps != irrep))
    return in_doubt


def wedge_coordinates(level: int) -> Floats:
    """The (n, 2) points of the plane in the wedge of an NSS grid."""
    return wedge(level).lattice @ geometry.BASIS * wedge(level).h
