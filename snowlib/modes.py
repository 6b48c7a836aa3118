"""The result of a solve: eigenvalues, symmetry types, and eigenfunctions on demand."""

from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from typing import Protocol, TypeVar

import numpy as np

from ._files import archive
from ._support import checks
from ._support.types import Floats, frozen
from .geometry import _d6
from .grid import Grid, unfold
from .tables import Table, Tabular

__all__ = ["Modes"]


@dataclass(frozen=True, eq=False, repr=False)
class Modes(Tabular):
    """The lowest eigenpairs of L, in the paper's canonical basis. `solve` and `load` make them.

    Attributes:
        grid, bc, ghosts: the problem that was solved.
        symmetry: the one type that was asked for, or None for all.
        eigenvalues: (k,) ascending. The two of a pair are equal to the bit.
        symmetries: the k types. In a pair, ++2 precedes --2 and +-2 precedes -+2.
    """

    grid: Grid
    bc: str
    ghosts: str
    symmetry: str | None
    eigenvalues: Floats
    symmetries: tuple[str, ...]
    _values: tuple[Floats, ...]

    def __len__(self) -> int:
        return len(self.eigenvalues)

    def __repr__(self) -> str:
        return f"<{self._title()}>"

    def psi(self, k: int) -> Floats:
        """The (N,) values of ψk, numbered from 1, with `grid.weight * sum(ψ²) = 1`."""
        j = checks.mode_index(k, len(self))
        return unfold(self.grid, self._values[j], self.symmetries[j])

    @property
    def eigenvectors(self) -> Floats:
        """All modes as one (N, k) array, built at each use. Column j is `psi(j + 1)`."""
        what = f"an array of {len(self)} modes at level {self.grid.level}"
        checks.memory(8 * len(self.grid) * len(self), what, "take them one at a time with `psi`")
        vectors = np.empty((len(self), len(self.grid)))
        for j, row in enumerate(vectors):
            row[:] = self.psi(j + 1)
        return vectors.T

    def table(self) -> Table:
        """The eigenvalues and their types."""
        rows = zip(range(1, len(self) + 1), self.eigenvalues, self.symmetries, strict=True)
        return Table(self._title(), ["k", "eigenvalue", "symmetry"], rows, ["", ".6f", ""])

    def save(self, path: str | PathLike[str]) -> None:
        """Write an `.npz` file for `snowlib.load`. If interrupted, an older file stays whole."""
        problem = (self.grid, self.bc, self.ghosts, self.symmetry)
        values = (self.eigenvalues, self.symmetries, self._values)
        archive.write(archive.Contents(*problem, *values), path)

    def _title(self) -> str:
        only = f" of type {self.symmetry}" if self.symmetry else ""
        ghosts = ", averaged ghosts" if self.ghosts == "average" else ""
        grid = f"{self.grid.kind.upper()} level {self.grid.level}"
        return f"{len(self)} {self.bc.title()} modes{only}, {grid}{ghosts}"


def load(path: str | PathLike[str]) -> Modes:
    """The modes that `Modes.save` wrote. Nothing in the file is ever executed."""
    return Modes(*archive.read(path))


class _Space(Protocol):
    @property
    def eigenvalue(self) -> float: ...
    @property
    def irrep(self) -> int: ...


S = TypeVar("S", bound=_Space)


def in_order(
    spaces: Iterable[S], k: int | None, symmetry: str | None
) -> tuple[Floats, tuple[str, ...], list[S]]:
    """The eigenvalue, type and eigenspace of the first k modes, in all or of one type.

    Eigenvalues that are equal but for rounding, as some on small LNR grids are, go by type.
    """
    ranked: list[tuple[float, S]] = []
    for space in sorted(spaces, key=lambda space: space.eigenvalue):
        tied = ranked and space.eigenvalue - ranked[-1][0] < 1e-13 * space.eigenvalue
        ranked.append((ranked[-1][0] if tied else space.eigenvalue, space))
    modes = [
        (eigenvalue, label, space)
        for eigenvalue, space in sorted(ranked, key=lambda pair: (pair[0], pair[1].irrep))
        for label in _d6.LABELS[space.irrep]
        if symmetry in (None, label)
    ][:k]
    eigenvalues = frozen(np.array([mode[0] for mode in modes], dtype=float))
    return eigenvalues, tuple(mode[1] for mode in modes), [mode[2] for mode in modes]
