"""One solution of each symmetry type, by a seeded search on the grid itself."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from .._support import checks, machine, parallel
from .._support.types import Floats
from ..grid import Grid
from ..solvers import solve
from . import _isotropy
from ._galerkin import Subspace
from ._grid import ConvergenceError, Equation, GridSolution, Orbits
from ._nonlinearity import CUBIC
from ._problem import Problem
from ._refine import near

#: A solution is clearly of its type if it is this far, relatively, from any with more symmetry.
_CLEAR = 0.2
#: A grid resolves a peak while h·u is under this. Sharper peaks stick to its points.
_RESOLVED = 1.5
#: The guesses at each λ, and the step down from it.
_GUESSES, _STEP = 60, 10


def catalog(level: int = 5) -> dict[str, GridSolution]:
    """For each of the 23 types, a solution of Δu + λu + u³ = 0 on a Dirichlet grid.

    `level` is 4 or more. A seeded search looks for the lowest λ down to 0, and then the least
    energy, among solutions that are clearly of the type. Levels above 5 refine those of level 5.
    """
    level = checks.integer("level", level, 4, why="coarser grids resolve too few types")
    equation = Equation(Grid(level), "dirichlet", CUBIC)
    checks.memory(8000 * len(equation.grid), f"the catalog at level {level}", "lower the level")
    zero, *names = _isotropy.isotropy_types()
    tasks = [partial(_example, name, level) for name in names]
    found = parallel.run(tasks, "Searching for every type", "processes", min(machine.cores(), 2))
    pairs = zip([zero, *names], [(np.zeros(len(equation.grid)), 0.0), *found], strict=True)
    return {name: equation.solution(*pair) for name, pair in pairs}


def _example(name: str, level: int) -> tuple[Floats, float]:
    """The u and λ of the best candidate that persists on all finer levels."""
    group = _isotropy.representative(
        next(g for g in _isotropy.subgroups() if _isotropy.name(g) == name)
    )[0]
    # Much symmetry forces many narrow peaks, but leaves few unknowns: search on level 5.
    first = 5 if len(group) >= 6 and level > 4 else 4
    problem = Problem(solve(first, 200), None)
    coarse = Orbits(problem.equation, group)
    finer = [Orbits(Equation(Grid(n + 1), "dirichlet", CUBIC), group) for n in range(first, level)]
    for lam, u in _candidates(problem, coarse):
        with suppress(ConvergenceError):
            for orbits in finer:
                if not _is_clear(orbits, u := near(orbits, u, lam)):
                    raise ConvergenceError
                *_, (lam, u) = _descent(orbits, orbits.nearest(u), lam)
            return u, lam
    raise ConvergenceError(f"no solution of type {name} was found")


def _candidates(problem: Problem, orbits: Orbits) -> list[tuple[float, Floats]]:
    """Pairs λ, u that are clearly of a type, by λ and then by energy.

    Solutions are easier to find where λ is large and they are still mixtures of a few modes.
    """
    fixed, random = Subspace(problem, orbits.group).fixed, np.random.default_rng(0)
    found: dict[tuple[float, float], Floats] = {}
    for start in range(0, 801, 100):
        above = problem.psi @ fixed.basis[:, fixed.eigenvalues > start][:, :8]
        for guess in range(_GUESSES):
            c = random.normal(size=8) * (np.arange(8) < 2 + guess % 7)
            v = orbits.wander(orbits.nearest(above @ c[: above.shape[1]]), start, 30)
            for lam, u in _descent(orbits, v, float(start)):
                if (key := (lam, float(f"{_energy(orbits, u):.5e}"))) in found:
                    break
                found[key] = u
        if sum(lam == 0 for lam, _ in found) >= 4:
            break
    return [(key[0], found[key]) for key in sorted(found)]


def _descent(orbits: Orbits, v: Floats, lam: float) -> Iterator[tuple[float, Floats]]:
    """Solutions from near v down to λ = 0, for as long as they are clearly of their type."""
    with suppress(ConvergenceError):
        while lam >= 0 and _is_clear(orbits, u := orbits.converge(v, lam, 12)):
            yield lam, u
            lam, v = lam - _STEP, orbits.nearest(u)


def _energy(orbits: Orbits, u: Floats) -> float:
    """At a solution, J = ∫u⁴/4."""
    return float(orbits.equation.grid.weight * np.sum((u * u) ** 2) / 4)


def _is_clear(orbits: Orbits, u: Floats) -> bool:
    """Whether u is clearly of its type, and the grid resolves it."""
    distances = [d for g, d in orbits.equation.distances(u).items() if g > orbits.group]
    return min(distances) > _CLEAR and np.abs(u).max() * orbits.equation.grid.h < _RESOLVED
