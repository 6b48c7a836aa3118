"""Solve Lψ = λψ, and count its eigenvalues. `snowlib.paper` has the plain version of all this.

A solve goes down these steps:

1. `solve` checks its arguments.
2. `_spectrum` guesses where the k-th eigenvalue is, and cuts the range below it into intervals,
   called windows.
3. `_tasks` solves each window: of the whole of L, followed by the paper's projections, or of one
   of the six operators in `_restricted`.
4. `_arpack` calls ARPACK, and checks by inertia that it skipped nothing. `_factor` has the LDLᵀ.
5. `_signs` gives each eigenfunction the sign that it has on the coarser levels.

For modes that start higher than the first, `_band` takes the place of step 2. `_nested` is a
second solver, for grids that are too fine to list, and is loaded only when it is asked for.

Throughout, an array of shape (m, n, d) holds m eigenspaces, at the n points of the 30° wedge, with
d = 1 or 2 functions in each.
"""

from concurrent.futures import Executor
from numbers import Integral
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from .._support import checks, machine, parallel
from .._support.types import Floats, Ints
from ..geometry import _d6
from ..grid import Grid, lazy_grid
from ..grid import size as grid_size
from ..modes import Modes, fine_enough
from ..operator import Scheme
from ..symmetry import _blocks
from . import _band, _restricted, _spectrum
from ._limits import NESTED_LEVELS, nested_most

__all__ = ["count_below", "solve"]

DEFAULT_K = checks.AtMost(24)
DEFAULT_LEVEL = 5


def solve(
    level: int | None = None,
    k: int = DEFAULT_K,
    bc: str = "dirichlet",
    *,
    kind: str = "nss",
    ghosts: str = "reflect",
    method: str = "symmetry",
    symmetry: str | None = None,
    executor: Executor | None = None,
    first: int = 1,
    near: float | None = None,
) -> Modes:
    """k consecutive eigenpairs of the discrete Laplacian; by default, the lowest.

    A count by inertia checks that none is skipped, except with `method="nested"`.

    The stencil alone makes an eigenvalue too low by about the fraction λh²/16, where h is
    `Grid(level).h`. The result's table says so if that exceeds 5%. High modes change places from
    level to level, so a number names a mode of one grid only.

    Parameters
    ----------
    level : int, optional
        1, 2, 3, ... Each has nine times the points of the last. The default is 5, and is refused
        if the stencil's error in the last mode would exceed 5% there.
    k : int
        How many modes; by default 24, or all if there are fewer. If the last starts a pair, it is
        the canonical first member.
    bc : {"dirichlet", "neumann"}
        The boundary condition. An initial will do.
    kind : {"nss", "lnr"}
        The paper's grid, or the older one, which is for Dirichlet only.
    ghosts : {"reflect", "average"}
        The paper's rule at the boundary, or the variant that it rejects.
    method : {"symmetry", "arpack", "nested"}
        "symmetry" runs ARPACK on six restricted operators. "arpack" is the paper's slower way, on
        all of L, with the same results. "nested" uses the grid's self-similarity, and reaches
        level 30 in seconds. Its eigenvalues agree with theirs to 1e-10, and its eigenfunctions to
        about 1e-5.
    symmetry : {"++1", "--1", "+-1", "-+1", "++2", "--2", "+-2", "-+2"}, optional
        To get modes of that type alone. They are then numbered within the type.
    executor : concurrent.futures.Executor or Dask client, optional
        Where to run the independent tasks; by default, on this machine's cores. It is left open.
    first : int
        The number of the first mode to return. Those below it are counted, and not solved for.
    near : float, optional
        In place of `first`, to get the k modes whose eigenvalues are nearest to this. Both are for
        `method="symmetry"`.

    Returns
    -------
    Modes

    Raises
    ------
    ValueError
        If the grid does not have these modes, or the solve would not fit in memory.
    ArithmeticError
        If ARPACK does not find every eigenvalue that the count by inertia promises.

    Examples
    --------
    >>> import snowlib
    >>> modes = snowlib.solve(level=4, k=3, bc="neumann")
    >>> modes.eigenvalues.round(2), modes.psi(2).shape
    (array([ 0.  , 12.28, 12.28]), (1261,))
    >>> high = snowlib.solve(level=5, k=2, near=10_000)
    >>> high.first, high.psi(high.first).shape
    (510, (11605,))
    """
    method = checks.choice("method", method, ("symmetry", "arpack", "nested"))
    symmetry = _checked_type(symmetry)
    near = None if near is None else checks.finite("near", near)
    if level is None:
        level = _default_level(_highest(k, bc, symmetry, first, near), kind)
    scheme = Scheme.on(lazy_grid(level, kind), bc, ghosts)
    first, k = _checked_range(first, k, scheme, symmetry)
    executor = parallel.as_executor(executor)

    if first > 1 or near is not None:
        if method != "symmetry":
            raise ValueError(f"method={method!r} starts at ψ1; for first or near, leave method out")
        if first > 1 and near is not None:
            raise ValueError("first and near each say where the modes start; give only one")
        Grid(level, kind)  # it refuses if the eigenfunctions could not be listed
        band = _band.Band(scheme, symmetry, executor)
        if near is None:
            return band.starting_at(first, k)
        return band.around(near, k)

    if method == "nested":
        from . import _nested

        checks.integer("level", level, 1, NESTED_LEVELS)
        return _nested.solve(scheme, k, symmetry, executor)

    irrep = _d6.TYPES[symmetry].irrep if symmetry else None
    spectrum = _spectrum.Spectrum(scheme, method, irrep)
    try:
        Grid(level, kind)  # it refuses if the eigenfunctions could not be listed
        spectrum.extend(k, symmetry, executor)
    except machine.TooLargeError as error:
        if _nested_takes(k, scheme.ghosts, symmetry):
            raise machine.TooLargeError(f'{error}, or use method="nested"') from None
        raise
    return spectrum.modes(k, symmetry)


def _highest(k: int, bc: str, symmetry: str | None, first: int, near: float | None) -> float:
    """About where the snowflake has the last of these modes, by Weyl's law."""
    last = checks.integer("first", first) + checks.integer("k", k) - 1
    among_all = last / _d6.share(symmetry)
    return max(near or 0, 0) + _spectrum.weyl_bound(among_all, checks.condition(bc))


def _default_level(lam: float, kind: str) -> int:
    """The default level, if it resolves the waves of this eigenvalue."""
    needed = fine_enough(lam, lazy_grid(DEFAULT_LEVEL, kind).kind)
    if needed > DEFAULT_LEVEL:
        raise ValueError(
            f"the default level, {DEFAULT_LEVEL}, is too coarse for λ near {lam:.3g}. Give level "
            f"{needed}, which keeps the stencil's error under 5%, or name level {DEFAULT_LEVEL} "
            "to have that grid's own eigenvalues. `limit` gives the true snowflake's"
        )
    return DEFAULT_LEVEL


def _checked_type(symmetry: str | None) -> str | None:
    return None if symmetry is None else checks.choice("symmetry", symmetry, tuple(_d6.TYPES))


def _checked_range(first: int, k: int, scheme: Scheme, symmetry: str | None) -> tuple[int, int]:
    """`first` and k, for modes that the grid has. The default k gives way if there are fewer."""
    most = size(scheme.level, scheme.kind, symmetry)
    if most == 0:
        raise ValueError(
            f"level {scheme.level} has no mode of type {symmetry}; use level 3 or higher"
        )
    what = f"{symmetry} modes" if symmetry else "points"
    why = f"the number of {what} at level {scheme.level}"
    first = checks.integer("first", first, 1, most, why)
    left = most - first + 1
    if isinstance(k, checks.AtMost):
        return first, min(int(k), left)
    if first > 1:
        why = f"ψ{first} to ψ{most}, which is the last at level {scheme.level}"
    return first, checks.integer("k", k, 1, left, why)


def size(level: int, kind: str, symmetry: str | None) -> int:
    """How many modes a grid has, in all or of one type. No grid is built."""
    grid = lazy_grid(level, kind)
    level = min(grid.level, 99)  # or 9^level itself could fill the memory
    symmetry = _checked_type(symmetry)
    if symmetry is None:
        return grid_size(level, grid.kind)
    return _blocks.size(Scheme(level, grid.kind), _d6.TYPES[symmetry].irrep)


def _nested_takes(k: object, ghosts: str, symmetry: str | None) -> bool:
    return ghosts == "reflect" and isinstance(k, Integral) and int(k) <= nested_most(symmetry)


def quickest(level: int, k: object, ghosts: str, symmetry: str | None) -> str:
    """The method to use where only the eigenvalues and their types are wanted."""
    if checks.integer("level", level) >= 7 and _nested_takes(k, ghosts, symmetry):
        return "nested"
    return "symmetry"


@overload
def count_below(
    lam: float,
    level: int | None = ...,
    bc: str = ...,
    *,
    kind: str = ...,
    ghosts: str = ...,
    symmetry: str | None = ...,
) -> int: ...
@overload
def count_below(
    lam: Floats | list[float],
    level: int | None = ...,
    bc: str = ...,
    *,
    kind: str = ...,
    ghosts: str = ...,
    symmetry: str | None = ...,
) -> Ints: ...
def count_below(
    lam: ArrayLike,
    level: int | None = None,
    bc: str = "dirichlet",
    *,
    kind: str = "nss",
    ghosts: str = "reflect",
    symmetry: str | None = None,
) -> int | Ints:
    """The number of eigenvalues of L strictly below `lam`, with multiplicity, without solving.

    These are the grid's eigenvalues. The stencil makes them too low by about the fraction λh²/16,
    so for a large λ the count is too high. Below 100,000, levels 6 and 7 count 5,493 and 5,253
    Dirichlet eigenvalues, and the snowflake has 5,228. `fractal.count_below` counts those.

    Parameters
    ----------
    lam : float or array_like
        An eigenvalue within rounding of it is not counted.
    level, bc, kind, ghosts
        As for `solve`. So the default level is 5, and is refused if it is too coarse for `lam`.
    symmetry : {"++1", "--1", "+-1", "-+1", "++2", "--2", "+-2", "-+2"}, optional
        Count only the modes of this type. The counts of the eight types add up to the whole count.

    Returns
    -------
    int, or ndarray of the shape of `lam`

    Raises
    ------
    ValueError
        If `lam` is not real, or the count would not fit in memory.

    Examples
    --------
    >>> import snowlib
    >>> snowlib.count_below(100, level=4)
    3
    """
    bounds = np.asarray(lam)
    if bounds.dtype.kind not in "iuf" or np.isnan(bounds).any():
        raise ValueError(f"lam must be a real number or an array of them; got {lam!r}")
    if level is None:
        level = _default_level(np.max(bounds, initial=0, where=np.isfinite(bounds)), kind)
    scheme = Scheme.on(Grid(level, kind), bc, ghosts)
    symmetry = _checked_type(symmetry)
    counts = _spectrum.count(scheme, symmetry, _restricted.counts, bounds.ravel())
    multiplicities = list(_spectrum.multiplicities(symmetry).values())
    total: Ints = np.dot(multiplicities, counts).astype(int)
    return total.reshape(bounds.shape) if bounds.ndim else int(total[0])
