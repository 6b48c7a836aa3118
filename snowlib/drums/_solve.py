"""Choose the spacing, cut the spectrum into windows, and gather the modes."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np
from scipy import sparse

from .._support import checks, parallel
from .._support.types import Floats, Ints, frozen
from ..solvers import _spectrum, _window
from ..tables import Table, Tabular
from . import _mirrors, _regions
from ._lattice import Lattice
from ._stencil import Stencil, stencil

#: Without an h, λh² of the last mode is about this. Its error is then near a sixteenth of that.
_RESOLVED = {1: 0.001, 2: 0.02, 3: 0.2}


@dataclass(frozen=True, eq=False, repr=False)
class DrumModes(Tabular):
    """The lowest eigenpairs of a drum. `solve` makes them.

    Attributes:
        eigenvalues: (k,) ascending.
        h, bc, lattice, ghosts: the scheme.
        region: the `Region`, or a shapely polygon.
    """

    eigenvalues: Floats
    h: float
    bc: str
    lattice: str
    ghosts: str
    region: Any
    _stencil: Stencil
    _vectors: tuple[tuple[sparse.csr_array, Floats], ...]

    def __len__(self) -> int:
        return len(self.eigenvalues)

    def __repr__(self) -> str:
        return f"<{self._title()}>"

    @cached_property
    def points(self) -> Floats:
        """(N, d) lattice points. The centre of a cut cell may lie just outside the region."""
        lattice = self._stencil.lattice
        return frozen(lattice.points(lattice.sites(self._stencil.sites)))

    @property
    def weights(self) -> Floats:
        """(N,) the area or volume that each point stands for: ∫u is `weights @ u`."""
        return frozen(self._stencil.weights)

    def psi(self, k: int) -> Floats:
        """The (N,) values of ψk, numbered from 1, with ∫ψ² = 1."""
        basis, vector = self._vectors[checks.mode_index(k, len(self))]
        u = basis @ vector / np.sqrt(self.weights)
        return u * np.sign(u[np.argmax(np.abs(u) > 0.3 * np.abs(u).max())])  # a fixed sign

    def table(self) -> Table:
        """The eigenvalues."""
        return Table(self._title(), ["k", "eigenvalue"], enumerate(self.eigenvalues, 1), "#.7g")

    def _title(self) -> str:
        scheme = f"{self.lattice} lattice, h = {self.h:g}, {self.ghosts} ghosts"
        return f"{len(self)} {self.bc.title()} modes on {len(self.weights)} points ({scheme})"


def solve(
    region: Any,
    k: int = 10,
    bc: str = "dirichlet",
    h: float | None = None,
    *,
    lattice: str | None = None,
    ghosts: str = "distance",
    executor: Executor | None = None,
) -> DrumModes:
    """The k lowest eigenpairs of -Δ on a region, checked to be complete by inertia.

    Args:
        region: vertices (x, y) in either sense, a shapely polygon or multipolygon, or a `Region`.
        h: the spacing; by default, one that resolves the k-th mode. A point lies at the origin.
        lattice: "triangular", the default in the plane, or "square".
        ghosts: "distance" measures where the rim is, and is second order on smooth regions.
            "reflect" is the paper's rule, and "zero" the usual staircase, for Dirichlet only.
        executor: as for `snowlib.solve`.
    """
    drum, k, bc = _regions.as_drum(region), checks.integer("k", k), checks.condition(bc)
    d, executor = len(_regions.box(drum)), parallel.as_executor(executor)
    kinds = ("triangular", "square")[d != 2 :]
    kind = checks.choice(
        f"lattice, in {d} dimensions,", kinds[0] if lattice is None else lattice, kinds
    )
    ghosts = checks.choice("ghosts", ghosts, ("distance", "reflect", "zero"))
    if (bc, ghosts) == ("neumann", "zero"):
        raise ValueError("ghosts='zero' is for Dirichlet; use 'distance' or 'reflect' for Neumann")
    if h is not None and (isinstance(h, bool) or not isinstance(h, Real) or not 0 < h < math.inf):
        raise ValueError(f"h must be a positive number; got {h!r}")

    volume, ball = _regions.volume(drum), math.pi ** (d / 2) / math.gamma(d / 2 + 1)
    wanted = k + 0.4 * k**0.5 + 1
    bound = 4 * math.pi**2 * (wanted / ball / volume) ** (2 / d)  # Weyl's law

    def build(h: float, ghosts: str) -> Stencil:
        # No symmetry that we use leaves less than a share 2^-(d + 1) in the largest block.
        _budget(volume / h**d / 2 ** (d + 1), d, 0, k * volume / h**d / 2 ** (d + 1), h)
        return stencil(drum, Lattice(kind, h, _regions.box(drum)), bc, ghosts)

    # A coarse lattice tells where the k-th eigenvalue is, which Weyl's law can miss by far.
    enough = 30 * k + 2000
    rough = build(coarse := max((volume / enough) ** (1 / d), h or 0), "distance")
    if len(rough.sites) > k:
        bound = _bound(rough, wanted, bound * coarse**2, d) / coarse**2
        bound *= 1 + min(
            bound * (coarse**2 - (h or 0) ** 2) / 4, 0.3
        )  # a coarse lattice sounds flat
    h = float(h or _round(min((_RESOLVED.get(d, 0.8) / bound) ** 0.5, coarse)))
    fine = rough if (h, ghosts) == (coarse, "distance") else build(h, ghosts)
    if len(fine.sites) < k:
        found = f"h = {h:g} puts {len(fine.sites)} points in the region, too few for {k} modes"
        raise ValueError(f"{found}; try h = {_round(min(h / 2, (volume / enough) ** (1 / d))):g}")
    eigenvalues, vectors = _lowest(fine, k, bound * h * h, executor)
    eigenvalues[: fine.free] = 0  # constants are exact
    return DrumModes(frozen(eigenvalues / h**2), float(h), bc, kind, ghosts, drum, fine, vectors)


def _round(h: float) -> float:
    """A round number a little below h, so that round coordinates fall on the lattice."""
    power = 10.0 ** math.floor(math.log10(h))
    return float(
        f"{max(m for m in (1, 1.25, 2, 2.5, 4, 5, 6.25) if m * power <= h * 1.000001) * power:.3g}"
    )


def _upper(matrix: sparse.csr_array, scale: float) -> sparse.csc_array:
    """The upper triangle in the solver's units, with its whole diagonal stored."""
    return sparse.csc_array(
        sparse.triu(matrix / scale) + 1e-200 * sparse.eye_array(matrix.shape[0])
    )


def _scale(stencil: Stencil) -> float:
    """What brings the norm down to 12, which the solver expects."""
    return max(float(stencil.matrix.diagonal().max()), 1.0) / 6


def _bound(rough: Stencil, wanted: float, bound: float, d: int) -> float:
    """About where a number of eigenvalues is reached."""
    scale, low, high = _scale(rough), 0.0, math.inf
    shifted = _window.Shifted(_upper(rough.matrix, scale))
    while high > 1.04 * low and 1e-9 < bound < 12 * scale:
        count = shifted.edge(bound / scale)[1]
        low, high = (bound, high) if count < wanted else (low, bound)
        bound = 2 * low if high == math.inf else (low + high) / 2
    return min(high, 12.0 * d)


def _budget(unknowns: float, d: int, modes: float, stored: float, h: float) -> int:
    # Entries per row of the factor: fits to AMD's.
    fill = None if d <= 2 else 0.5 * unknowns ** (0.58 if d == 3 else 0.8)
    return _spectrum.budget(
        unknowns, modes, stored, f"solving with h = {h:g}", "raise h or lower k", fill
    )


def _lowest(
    fine: Stencil, k: int, bound: float, executor: Executor | None
) -> tuple[Floats, tuple[tuple[sparse.csr_array, Floats], ...]]:
    n, d, scale, bases = (
        len(fine.sites),
        len(fine.lattice.shape),
        _scale(fine),
        _mirrors.blocks(fine),
    )
    sizes = np.array([basis.shape[1] for basis in bases])
    workers = _budget(sizes[0], d, k * sizes[0] / n, k * np.sum(sizes**2.0) / n, fine.lattice.h)
    uppers = [_upper(_mirrors.restricted(fine.matrix, basis), scale) for basis in bases]
    found: list[tuple[float, int, Floats]] = []
    low, high = -1.0, math.inf if sizes[0] <= _window.DENSE else bound / scale
    while len(found) < k:
        tasks, owners = [], []
        for owner, upper in enumerate(uppers):
            count = int((k - len(found)) * sizes[owner] / n / _spectrum.WINDOW) + 1
            cuts = np.linspace(max(low, 0) ** (d / 2), min(high, 13) ** (d / 2), count + 1) ** (
                2 / d
            )
            windows = list(pairwise([low, *cuts[1:-1].tolist(), high]))
            tasks += [partial(_window.eigenpairs, upper, *window) for window in windows]
            owners += [owner] * len(windows)
        results = _spectrum.run(tasks, sizes[0], "Solving the drum", k, workers, executor)
        for owner, (values, vectors) in zip(owners, results, strict=True):
            found += [(value, owner, vector) for value, vector in zip(values, vectors, strict=True)]
        low, high = high, high * min(1.1 * (k / max(len(found), 1)) ** (2 / d), 2)
    found.sort(key=lambda mode: mode[0])
    # Eigenvalues that are equal but for rounding go by block, so that the order repeats.
    values = np.array([mode[0] for mode in found])
    group = np.cumsum(np.diff(values, prepend=-1) > 1e-10 * values + 1e-15, dtype=int)
    order = np.lexsort(np.array([[mode[1] for mode in found], group]))[:k]
    return values[:k] * scale, tuple((bases[found[j][1]], found[j][2]) for j in order)


def layout(modes: DrumModes) -> tuple[Lattice, Ints]:
    """The lattice, and the site of each point."""
    return modes._stencil.lattice, modes._stencil.lattice.sites(modes._stencil.sites)
