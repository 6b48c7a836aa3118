"""What the snowflake's modes share: each eigenspace is known by its values on the wedge.

So each result has a source, which is a function from points of the wedge to values. It may be a
stored list, a descent through the recursion, or the samples in a file.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from .._support import blas, machine
from .._support.progress import progress
from .._support.types import Floats, frozen
from ..geometry import _d6
from ..grid import Grid, _mesh, on_wedge, unfold
from ..grid._wedge import wedge
from ._family import AnyModes, MeshValues, index

#: The (m, n, d) values of m modes of one representation, given by index, at n points of the wedge.
#: d is the dimension of the representation, 1 or 2: a mode comes with its partner, if it has one.
#: A place is a pair of lattice coordinates on a grid, and a point on the true snowflake.
Source = Callable[[list[int], Any], Floats]

#: The NSS grid on which a file holds samples, and on which modes of no drawable grid are drawn.
SAMPLED = 5
#: The finest grid that is drawn as it is, unless the waves are too short for a coarser one.
DRAWN = 6
#: A grid or an image follows a mode if it has so many points to a wavelength.
_POINTS_PER_WAVE = 4


class _OfOneType(NamedTuple):
    """The indices, from 0, of m modes of one type, and their (m, n, d) values on the wedge."""

    js: list[int]
    values: Floats


class SnowflakeModes(AnyModes):
    """Modes with symmetry types. Their values come from a `Source`."""

    symmetries: tuple[str, ...]
    _source: Source

    @abstractmethod
    def _coordinates(self, level: int) -> Any:
        """The coordinates of the wedge's points on a coarser NSS grid."""

    @property
    @abstractmethod
    def _grid(self) -> Grid:
        """The grid of `points`."""

    @abstractmethod
    def _own_coordinates(self) -> Any:
        """The coordinates of that grid's wedge, if all the modes' values there fit in memory."""

    @property
    def points(self) -> Floats:
        """The (N, 2) points of the grid on which `psi` gives its values."""
        return self._grid.points

    @cached_property
    def _by_type(self) -> dict[str, _OfOneType]:
        coordinates = self._own_coordinates()
        found = {}
        with blas.serial():
            for label in dict.fromkeys(self.symmetries):
                js = [j for j, other in enumerate(self.symmetries) if other == label]
                found[label] = _OfOneType(js, self._source(js, coordinates))
        return found

    def _coefficients(self, u: Floats) -> Floats:
        """Types are orthogonal. So the fit is made for each by itself, and on the wedge alone."""
        by_type = self._by_type  # first, since it refuses what would not fit in memory
        own = wedge(self._grid.level, self._grid.kind)
        orbit_weights = own.orbit_sizes * self.weights[self._grid.index(own.lattice)]
        coefficients = np.empty(len(self))
        for label, (js, values) in by_type.items():
            part = on_wedge(self._grid, u[None], label).ravel()
            basis = values.reshape(len(js), -1)
            weighted = (values * orbit_weights[:, None]).reshape(len(js), -1)
            coefficients[js] = np.linalg.solve(weighted @ basis.T, weighted @ part)
        return coefficients

    def _combination(self, c: Floats) -> Floats:
        by_type = self._by_type  # first, since it refuses what would not fit in memory
        total = np.zeros(len(self._grid))
        for label, (js, values) in by_type.items():
            total += unfold(self._grid, np.tensordot(c[js], values, 1), label)
        return total

    def _field(self, u: Floats, at: tuple[float, ...] | None) -> MeshValues:
        grid = self._grid
        level = level_to_show(self)
        if grid.level <= level:
            return MeshValues(_mesh.mesh(grid), u, None)
        drawn = Grid(level)
        shared = grid.index(drawn.lattice * round(drawn.h / grid.h))
        return MeshValues(_mesh.mesh(drawn), u[shared], None)

    def _on(self, level: int, j: int) -> Floats:
        """The mode of index j, from 0, at the points of a coarser NSS grid."""
        with blas.serial():
            values = self._source([j], self._coordinates(level))[0]
        return unfold(Grid(level), values, self.symmetries[j])

    def _mesh_values(self, k: int, small: bool, at: tuple[float, ...] | None) -> MeshValues:
        j = k - self.first
        level = self._level_to_show(self.eigenvalues[j])
        return MeshValues(_mesh.mesh(Grid(level)), self._on(level, j), self.bc)

    def _level_to_show(self, lam: float) -> int:
        """The NSS grid on which a picture samples the waves of this eigenvalue."""
        return SAMPLED

    def _samples(self) -> dict[str, Any]:
        """What a file holds of modes that are too large to list, or that have no grid."""
        grid = Grid(SAMPLED)
        machine.require_memory(20 * len(grid) * len(self), f"saving {len(self)} modes", "lower k")
        pairs = zip(sampled(self, SAMPLED), self.symmetries, strict=True)
        samples = [unfold(grid, values, label) for values, label in pairs]
        return {"points": grid.points, "samples": samples}


def samples_needed(eigenvalue: float, length: float) -> float:
    """How many samples a mode needs along a line. With too few, it would show false waves."""
    wavelengths = length * eigenvalue**0.5 / (2 * np.pi)
    return float(_POINTS_PER_WAVE * wavelengths)


def level_to_show(modes: SnowflakeModes) -> int:
    """The NSS grid that is fine enough for a picture of any sum of the modes."""
    return max(DRAWN, modes._level_to_show(modes.eigenvalues[-1]))


def samples_of(modes: SnowflakeModes, k: int) -> Floats:
    """ψk on the grid on which a file holds it."""
    return modes._on(SAMPLED, index(modes, k))


def spaces(symmetries: tuple[str | None, ...]) -> list[int]:
    """For each mode, the index of the first in its eigenspace."""
    first = list(range(len(symmetries)))
    for j, pair in enumerate(pairwise(symmetries)):
        if pair in _d6.PARTNERS.items():
            first[j + 1] = j
    return first


def sampled(modes: SnowflakeModes, level: int) -> list[Floats]:
    """Each mode's (n, d) eigenspace on a coarser NSS grid's wedge. A pair shares one array."""
    first = spaces(modes.symmetries)
    coordinates = modes._coordinates(level)
    values: dict[int, Floats] = {}
    with blas.serial(), progress("Sampling", len(_d6.IRREPS)) as report:
        for irrep, labels in _d6.LABELS.items():
            if group := sorted({j for j in first if modes.symmetries[j] in labels}):
                values.update(zip(group, modes._source(group, coordinates), strict=True))
            report(irrep)
    return [values[j] for j in first]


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
    previous = -np.inf
    for space in sorted(spaces, key=lambda space: space.eigenvalue):
        if space.eigenvalue - previous >= 1e-13 * space.eigenvalue:
            previous = space.eigenvalue
        ranked.append((previous, space))
    ranked.sort(key=lambda pair: (pair[0], pair[1].irrep))

    eigenvalues = []
    labels = []
    eigenspaces = []
    for eigenvalue, space in ranked:
        for label in _d6.LABELS[space.irrep]:
            if symmetry in (None, label):
                eigenvalues.append(eigenvalue)
                labels.append(label)
                eigenspaces.append(space)
    return frozen(np.array(eigenvalues[:k], dtype=float)), tuple(labels[:k]), eigenspaces[:k]
