"""One solution of each symmetry type, by a seeded search on the grid itself."""

from collections.abc import Iterator
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from .._support import checks, machine, parallel
from .._support.types import Floats
from ..grid import Grid
from ..solvers import solve
from . import _isotropy
from ._grid import ConvergenceError, Equation, GridSolution
from ._isotropy import Subgroup
from ._newton import Subspace
from ._nonlinearity import CUBIC
from ._orbits import Orbits
from ._problem import Problem
from ._refine import solve_near

#: A solution is clearly of its type if it is this far, relatively, from any with more symmetry.
_CLEAR = 0.2
#: A grid resolves a peak while h·u is under this. Sharper peaks stick to its points.
_RESOLVED = 1.5
#: The λ at which the search starts, in turn, and the step by which it comes down from each.
_STARTS = range(0, 801, 100)
_STEP = 10
#: The number of guesses at each start, and the most modes that one guess mixes.
_GUESSES = 60
_MIXED = 8
#: An allowance for the peak of memory, which `benchmarks/nonlinear.py` prints.
_BYTES_PER_POINT = 8000


class _Example(NamedTuple):
    """The (N,) values of a solution, and its λ."""

    u: Floats
    lam: float


class _Rank(NamedTuple):
    """What tells solutions apart, and sorts the best first. The energy has six digits."""

    lam: float
    energy: float


def catalog(level: int = 5) -> dict[str, GridSolution]:
    """For each of the 23 types, a solution of Δu + λu + u³ = 0 on a Dirichlet grid.

    A seeded search goes on until it has one at λ = 0 that is clearly of the type, or else takes
    the lowest λ that it reached. Among equals it takes the least energy.

    Parameters
    ----------
    level : int
        4 or more. Levels above 5 refine the solutions of level 5.

    Returns
    -------
    dict from str to GridSolution

    Raises
    ------
    ConvergenceError
        If no solution of some type is found.
    """
    level = checks.integer("level", level, 4, why="coarser grids resolve too few types")
    grid = Grid(level)
    machine.require_memory(
        _BYTES_PER_POINT * len(grid), f"the catalog at level {level}", "lower the level"
    )
    zero_type, *other_types = _isotropy.isotropy_types()
    tasks = [partial(_best_example, symmetry, level) for symmetry in other_types]
    workers = min(machine.cores(), 2)
    examples = parallel.run(tasks, "Searching for every type", "processes", workers)
    _problem.cache_clear()

    equation = Equation(grid=grid, bc="dirichlet", nonlinearity=CUBIC, ghosts="reflect")
    solutions = {zero_type: equation.solution(np.zeros(len(grid)), 0.0)}
    for symmetry, example in zip(other_types, examples, strict=True):
        solutions[symmetry] = equation.solution(example.u, example.lam)
    return solutions


@lru_cache(maxsize=2)
def _problem(level: int) -> Problem:
    """The basis from which guesses are mixed. The search starts on one of two levels."""
    return Problem(solve(level, 200), None)


def _best_example(symmetry: str, level: int) -> _Example:
    """The best candidate of a type that persists on all finer levels, up to this one."""
    group = _isotropy.representatives()[symmetry]
    # Much symmetry forces many narrow peaks, but leaves few unknowns: search on level 5.
    first_level = 5 if len(group) >= 6 and level > 4 else 4
    problem = _problem(first_level)
    finer_levels = range(first_level + 1, level + 1)
    finer = [Orbits(problem.equation.on_level(n), group) for n in finer_levels]

    refined: dict[_Rank, _Example | None] = {}
    best = None
    for candidates in _candidates(problem, group):
        for rank in sorted(candidates):
            if rank not in refined:
                refined[rank] = _refined(candidates[rank], finer)
            best = refined[rank]
            if best is not None:
                break
        if best is not None and best.lam == 0:
            break
    if best is None:
        raise ConvergenceError(f"no solution of type {symmetry} was found")
    return best


def _refined(example: _Example, finer: list[Orbits]) -> _Example | None:
    """An example taken to each finer level, and as far down in λ as it goes; None if it is lost."""
    for orbits in finer:
        try:
            u = solve_near(orbits, example.u, example.lam)
        except ConvergenceError:
            return None
        if not _is_clear(orbits, u):
            return None
        descent = list(_descent(orbits, orbits.project(u), example.lam))
        example = descent[-1]
    return example


def _candidates(problem: Problem, group: Subgroup) -> Iterator[dict[_Rank, _Example]]:
    """After each start, all the solutions found so far that are clearly of a type.

    They are easier to find where λ is large and they are still mixtures of a few modes.
    """
    orbits = Orbits(problem.equation, group)
    fixed = Subspace(problem, group).fixed
    random = np.random.default_rng(0)
    found: dict[_Rank, _Example] = {}
    for start in _STARTS:
        above = fixed.basis[:, fixed.eigenvalues > start]
        psi = problem.psi @ above[:, :_MIXED]
        for guess in range(_GUESSES):
            count = 2 + guess % (_MIXED - 1)  # 2, 3, ..., _MIXED modes in turn
            c = random.normal(size=_MIXED)
            c[count:] = 0
            mixture = psi @ c[: psi.shape[1]]
            v = orbits.search(orbits.project(mixture), start, steps=30)
            for example in _descent(orbits, v, float(start)):
                rank = _rank(example, problem.grid)
                if rank in found:  # and so is the rest of this branch
                    break
                found[rank] = example
        yield found


def _descent(orbits: Orbits, v: Floats, lam: float) -> Iterator[_Example]:
    """Solutions from near v down to λ = 0, for as long as they are clearly of their type."""
    previous = None
    while lam >= 0:
        try:
            u = orbits.converge(v, lam, steps=12)
        except ConvergenceError:
            return
        if not _is_clear(orbits, u):
            return
        yield _Example(u, lam)
        # The next guess lies on the secant through the last two solutions.
        current = orbits.project(u)
        v = current if previous is None else 2 * current - previous
        previous = current
        lam -= _STEP


def _rank(example: _Example, grid: Grid) -> _Rank:
    u = example.u
    energy = grid.weight * np.sum((u * u) ** 2) / 4  # at a solution, J = ∫u⁴/4
    return _Rank(example.lam, float(f"{energy:.5e}"))


def _is_clear(orbits: Orbits, u: Floats) -> bool:
    """Whether u is clearly of its type, and the grid resolves it."""
    distances = orbits.equation.distances(u)
    to_more_symmetry = min(distances[group] for group in distances if group > orbits.group)
    peak = np.abs(u).max()
    return to_more_symmetry > _CLEAR and peak * orbits.equation.grid.h < _RESOLVED
