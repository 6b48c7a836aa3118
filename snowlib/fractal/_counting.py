"""Count the eigenvalues of the true snowflake below λ, by the inertia of K - λM.

`_growth` builds the wedge. A substructure is the Schur complement of K - λM on its sides, with the
number of negative eigenvalues that were eliminated. If λ is near one of its own eigenvalues, a
pivot is almost zero. Its vector is then kept as an unknown, for a larger substructure to eliminate.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from .._selfsimilar import inertia
from .._support import blas, checks, machine, parallel
from .._support.types import Floats, Ints
from ..geometry import _d6
from . import _growth
from ._growth import Seeds, Settings

#: The largest λ at which the count was checked against a finer resolution.
_MAX_LAM = 1e8
#: The peaks of memory in `benchmarks/counting.py` are under _BYTES_AT_LEAST + _BYTES_PER_LAM·λ.
_BYTES_AT_LEAST = 2e8
_BYTES_PER_LAM = 15
#: A run's work is about its λ plus this.
_OVERHEAD = 4e5
#: So much work takes a few seconds.
_WORTH_PROCESSES = 2e7


@overload
def count_below(lam: float, bc: str = ..., symmetry: str | None = ...) -> int: ...
@overload
def count_below(lam: Floats | list[float], bc: str = ..., symmetry: str | None = ...) -> Ints: ...
def count_below(lam: ArrayLike, bc: str = "dirichlet", symmetry: str | None = None) -> int | Ints:
    """The number of eigenvalues of the true snowflake below `lam`, without finding them.

    A count is an estimate, and not a proof. An eigenvalue within 10⁻⁷ of `lam`, relatively, may be
    counted on the wrong side of it.

    Parameters
    ----------
    lam : float or array_like
        At most 10⁸. Zero and negative numbers give 0. The values of an array are shared among
        the cores, and those that are a power of 9 below another cost almost nothing.
    bc : {"dirichlet", "neumann"}
        The boundary condition.
    symmetry : {"++1", "--1", "+-1", "-+1", "++2", "--2", "+-2", "-+2"}, optional
        Count only the modes of this type. The counts of the eight types add up to the whole count,
        in which a double eigenvalue counts twice.

    Returns
    -------
    int, or ndarray of the shape of `lam`

    Raises
    ------
    ValueError
        If `lam` is not real or is above 10⁸, or the count would not fit in memory.

    Examples
    --------
    >>> from snowlib import fractal
    >>> fractal.count_below(100_000)
    5228
    >>> fractal.count_below([10, 100, 1000], "neumann", symmetry="++1")
    array([1, 2, 8])
    """
    bc = checks.condition(bc)
    if symmetry is None:
        multiplicities = _d6.DIMENSIONS
    else:
        symmetry = checks.choice("symmetry", symmetry, tuple(_d6.TYPES))
        multiplicities = {_d6.TYPES[symmetry].irrep: 1}
    values = np.asarray(lam)
    if values.dtype.kind not in "iuf" or np.isnan(values).any():
        raise ValueError(f"lam must be a real number up to 1e8, or an array of them; got {lam!r}")
    values = values.astype(float)
    if np.any(values > _MAX_LAM):
        raise ValueError(
            f"lam must be at most 1e8, as far as the count has been checked; got {values.max()}. "
            "Beyond that, estimate it by Weyl's law, geometry.AREA * lam / (4π)"
        )

    total = np.zeros(values.shape, dtype=int)
    positive = values > 0
    if positive.any():
        by_irrep = counts(values[positive].tolist(), bc, list(multiplicities), Settings())
        total[positive] = by_irrep @ list(multiplicities.values())
    return total if values.ndim else int(total)


def counts(lams: Sequence[float], bc: str, irreps: list[int], settings: Settings) -> Ints:
    """The (len(lams), len(irreps)) counts below positive values of λ."""
    bytes_per_run = _BYTES_AT_LEAST + _BYTES_PER_LAM * max(lams)
    machine.require_memory(
        bytes_per_run, f"counting up to {max(lams):g}", "lower lam, or free some memory"
    )

    # Values that differ by powers of 9 are generations of one run. The longest runs go first.
    reductions = {lam: _reduced(lam, settings.bound) for lam in sorted(lams, reverse=True)}
    runs = defaultdict(set)
    for reduced, generation in reductions.values():
        runs[reduced].add(generation)

    with blas.serial():
        start = _growth.seeds(bc, settings)
    fractions_done = [0.0] * len(runs)
    tasks = []
    for i, (reduced, generations) in enumerate(runs.items()):
        report = partial(fractions_done.__setitem__, i)
        tasks.append(partial(_run, start, reduced, generations, irreps, settings, report))

    runs_that_fit = max(int(machine.available_memory() / bytes_per_run), 1)
    workers = min(len(tasks), machine.cores(), runs_that_fit)
    # scipy's LDLᵀ holds the interpreter's lock, so much work is worth the start of processes.
    work = sum(reductions) + _OVERHEAD * len(runs)
    backend: parallel.Backend = "processes" if work > _WORTH_PROCESSES else "threads"
    results = parallel.run(tasks, "Counting eigenvalues", backend, workers, fractions_done)

    by_run = dict(zip(runs, results, strict=True))
    rows = []
    for lam in lams:
        reduced, generation = reductions[lam]
        rows.append(by_run[reduced][generation])
    return np.array(rows)


def _reduced(lam: float, bound: float) -> tuple[float, int]:
    """λ/9^g and g, for the least g that brings it down to the bound."""
    # For a tiny λ, rounding would decide the sign of the Neumann constant's energy. All the other
    # eigenvalues are far above 1, so the count is the same there.
    lam = max(lam, 1.0)
    generation = _growth.generations(lam, bound)
    # Rounding in the last digits must not part values that belong to one run.
    return round(lam / 9**generation, 12), generation


def _run(
    start: Seeds,
    lam: float,
    generations: set[int],
    irreps: list[int],
    settings: Settings,
    report: Callable[[float], object],
) -> dict[int, list[int]]:
    """For each of these generations g, the representations' counts below 9^g·λ."""
    last = max(generations)
    wedges = _growth.wedges(start.for_count(lam), inertia.condense, lam, last, settings)
    found = {}
    for generation, wedge in enumerate(wedges):
        # A generation is about nine times the work of the one before, and half of it is to count.
        work_so_far = 9.0 ** (generation - last)
        report(work_so_far / 2)
        if generation in generations:
            found[generation] = [inertia.count(wedge, irrep) for irrep in irreps]
        report(work_so_far)
    return found
