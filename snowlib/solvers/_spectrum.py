"""Plan a solve: cut the spectrum into windows, budget the memory, and gather the results."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial
from itertools import pairwise
from typing import TypeVar

import numpy as np

from .. import geometry
from .._support import machine, parallel
from .._support.types import Floats
from ..geometry import _d6
from ..grid import lazy_grid, size
from ..modes import Listed, Modes
from ..modes._symmetric import in_order
from ..operator import Scheme
from . import _arpack, _factor, _tasks
from ._tasks import Eigenspace

T = TypeVar("T")

#: Eigenvalues to a window. ARPACK's cost grows with its square; a window costs three factorings.
WINDOW = 56
#: Wedge points times modes, at several seconds of work. Processes take half a second to start,
#: but do not share the lock that ARPACK holds, and can be stopped at once.
_WORTH_PROCESSES = 1.5e7
#: The order of work. The slow doubles start early, but their peaks of memory are kept apart.
IRREPS = [6, 1, 5, 3, 4, 2]


class Spectrum:
    """The part of a scheme's spectrum that is solved so far. It grows without solving twice.

    If only the modes of one representation `irrep` are wanted, the other five may be left out.
    """

    def __init__(self, scheme: Scheme, method: str = "symmetry", irrep: int | None = None) -> None:
        self.scheme = scheme
        self._method = method
        self._irreps = [irrep] if irrep else IRREPS
        self._found: list[Eigenspace] = []
        self._bound = -1.0  # every eigenvalue below this is in `_found`

    def extend(self, k: int, symmetry: str | None = None, executor: Executor | None = None) -> None:
        """Solve until there are at least k modes, in all or of one type."""
        index = enough(k, symmetry)
        while self.solved(symmetry) < k:
            bound = weyl_bound(index, self.scheme.bc)
            if bound > self._bound:
                self._solve_up_to(bound, index, executor)
            index = 1.1 * index + 6

    def solved(self, symmetry: str | None = None) -> int:
        """How many modes are solved, in all or of one type."""
        labels = [label for space in self._found for label in _d6.LABELS[space.irrep]]
        return len(labels) if symmetry is None else labels.count(symmetry)

    def modes(self, k: int | None = None, symmetry: str | None = None) -> Modes:
        """The first k solved modes, or all of them."""
        return gathered(self.scheme, self._found, k, symmetry)

    def _solve_up_to(self, bound: float, index: float, executor: Executor | None) -> None:
        """Add the eigenspaces below `bound`, which is about the eigenvalue of that `index`."""
        scheme = self.scheme
        points = size(scheme.level, scheme.kind)
        new = min(index, points) * (1 - max(self._bound, 0) / bound)  # modes, by Weyl's law

        # Each matrix has a function that solves a window of it, and a share of the grid's points
        # and modes. Of an eigenfunction only the wedge is stored.
        solvers: list[Callable[[float, float], list[Eigenspace]]]
        if self._method == "arpack":
            solvers = [partial(_tasks.full_window, scheme)]
            shares = [1.0]
            stored = points * new / 12
            work = 6 * new
        else:
            solvers = [partial(_tasks.block_window, scheme, irrep) for irrep in self._irreps]
            shares = [_d6.DIMENSIONS[irrep] / 12 for irrep in self._irreps]
            stored = points * new * sum(share**2 for share in shares)
            work = new
        what = f"solving for about {new * sum(shares):.0f} eigenvalues at level {scheme.level}"
        workers = budget(points * max(shares), new * max(shares), stored, what)

        tasks = []
        if points * max(shares) < 0.9 * _arpack.DENSE:  # a dense solve gives everything at once
            bound = np.inf
            tasks += [partial(solver, self._bound, bound) for solver in solvers]
        else:
            for solver, share in zip(solvers, shares, strict=True):
                for low, high in windows(self._bound, bound, new * share, scheme.scale):
                    tasks.append(partial(solver, low, high))
        title = f"Solving level {scheme.level}"
        for spaces in run(tasks, len(scheme.wedge), title, work, workers, executor):
            self._found += spaces
        self._bound = bound


def gathered(
    scheme: Scheme,
    found: list[Eigenspace],
    k: int | None,
    symmetry: str | None,
    first: int = 1,
    skipped: int = 0,
) -> Modes:
    """k modes from the number `first`, out of eigenspaces that have `skipped` modes below them."""
    start = first - 1 - skipped
    end = None if k is None else start + k
    eigenvalues, labels, spaces = in_order(found, end, symmetry)
    grid = lazy_grid(scheme.level, scheme.kind)
    return Modes(
        grid=grid,
        bc=scheme.bc,
        ghosts=scheme.ghosts,
        symmetry=symmetry,
        eigenvalues=eigenvalues[start:],
        symmetries=labels[start:],
        _source=Listed(grid, [space.values for space in spaces[start:]]),
        first=first,
    )


def multiplicities(symmetry: str | None) -> dict[int, int]:
    """How many modes an eigenvalue of each representation gives, in all or of one type."""
    if symmetry is None:
        return {irrep: _d6.DIMENSIONS[irrep] for irrep in IRREPS}
    return {_d6.TYPES[symmetry].irrep: 1}


def count(
    scheme: Scheme,
    symmetry: str | None,
    counter: Callable[[Scheme, int, Floats], list[int]],
    bounds: Floats,
    executor: Executor | None = None,
) -> list[list[int]]:
    """For each representation in `multiplicities`, the `counter`'s counts below the bounds."""
    largest_block = size(scheme.level, scheme.kind) / 6
    workers = budget(largest_block, 0, 0, f"counting eigenvalues at level {scheme.level}")
    tasks = [partial(counter, scheme, irrep, bounds) for irrep in multiplicities(symmetry)]
    return run(tasks, len(scheme.wedge), f"Counting at level {scheme.level}", 0, workers, executor)


def enough(k: int, symmetry: str | None) -> float:
    """An index in the whole spectrum that is likely to be just past the k-th mode of a type."""
    if symmetry is None:
        return k + 0.4 * k**0.5 + 2
    index = (k + 0.5) / _d6.share(symmetry)
    margin = 4 if symmetry == "--1" else 1.5  # those modes vanish on every mirror, and start late
    return float(index + margin * index**0.5)


def weyl_bound(count: float, bc: str) -> float:
    """About where the snowflake's eigenvalue of this index lies.

    It inverts Weyl's law with a boundary term c·λ^(D/2). The fitted c only affects the speed.
    It is roughly Weyl's term less `fractal.count_below`, over λ^(D/2).
    """
    c = 0.225 if bc == "dirichlet" else -0.28
    bounds = np.geomspace(1, 100 + 40 * count, 400)
    counts = geometry.AREA * bounds / (4 * np.pi) - c * bounds ** (geometry.DIMENSION / 2)
    return float(np.interp(count, np.maximum.accumulate(counts), bounds))


def windows(
    low: float, high: float, count: float, scale: float = 1, d: int = 2
) -> list[tuple[float, float]]:
    """Cut a range that holds about `count` eigenvalues into equal shares, by Weyl's law."""
    first, last = np.clip([low, high], 0, _arpack.CEILING * scale) ** (d / 2)
    cuts = np.linspace(first, last, int(count / WINDOW) + 2)[1:-1] ** (2 / d)
    return list(pairwise([low, *cuts.tolist(), high]))


def budget(
    unknowns: float,
    modes: float,
    stored: float,
    what: str,
    advice: str = "lower the level or k",
    fill: float | None = None,
) -> int:
    """How many tasks fit in memory at once; refuses if none does. It allocates nothing.

    A task has this many `unknowns` and solves for `modes` of them. The answer has `stored` floats.
    `fill` is the entries per row of the factor; by default, a fit to AMD's in the plane. To check
    it and the bytes, count a factor's entries, and compare the peaks in `benchmarks/scaling.py`.
    """
    fill = float(fill or 0.7 * np.log10(unknowns + 1) ** 2.5)
    if _factor.factor is _factor.SuperLU:  # it keeps U as well as L
        fill *= 2
    vectors = 6 * min(modes, WINDOW) + 20
    task_bytes = unknowns * (500 + 36 * fill + 8 * vectors)  # matrices, factor and ARPACK's work
    answer_bytes = 10 * stored
    machine.require_memory(answer_bytes + task_bytes, what, advice)
    if task_bytes <= 1e7:
        return machine.cores()
    spare_bytes = machine.available_memory() - answer_bytes
    return int(np.clip(0.8 * spare_bytes / task_bytes, 1, machine.cores()))


def run(
    tasks: Sequence[Callable[[], T]],
    n: float,
    title: str,
    modes: float,
    workers: int,
    executor: Executor | None = None,
) -> list[T]:
    """Run tasks where it pays: in this thread, in threads or in processes.

    Their work is about that of finding so many `modes` on a wedge of n points.
    """
    backend: parallel.Backend
    if n < _arpack.DENSE:
        backend = "inline"
    elif n * (modes + 60) > _WORTH_PROCESSES:  # the factorings cost as much as 60 modes
        backend = "processes"
    else:
        backend = "threads"
    return parallel.run(tasks, title, executor or backend, min(workers, len(tasks)))
