"""Choose the spacing: refine the lattice until the eigenvalues can be trusted, or refuse."""

import math
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from .._support.types import Floats
from . import _errors, _gaps
from ._features import Missed
from ._lattice import round_spacing
from ._problem import Problem, Solved

#: The relative error that is allowed, by the dimension.
_TOLERANCE = {1: 0.02, 2: 0.02, 3: 0.05}
_TOLERANCE_BEYOND_3D = 0.15
#: On the first lattice, λh² of the last mode is about this, by the dimension. The stencil's error
#: is then near a sixteenth of that.
_RESOLVED = {1: 0.001, 2: 0.02, 3: 0.2}
_RESOLVED_BEYOND_3D = 0.8
#: One core factors a matrix of so many unknowns in about a minute, by the dimension. To measure
#: them again, time `solve` for one mode of a region with no symmetry, at a given h.
_IN_A_MINUTE = {1: 1e7, 2: 1.6e6, 3: 8e4}
_IN_A_MINUTE_BEYOND_3D = 3e4
#: A solve of so many minutes is worth making only to learn which spacing is needed.
_QUICK = 0.05


def trusted(problem: Problem, executor: Executor | None) -> tuple[Solved, Floats]:
    """Eigenpairs whose estimated errors are within the tolerance, and those errors."""
    tolerance = _TOLERANCE.get(problem.d, _TOLERANCE_BEYOND_3D)
    coarse = replace(problem, ghosts="distance").stencil(problem.coarse_h)
    guess = problem.guess(coarse, h=0)
    resolving_h = (_RESOLVED.get(problem.d, _RESOLVED_BEYOND_3D) / guess) ** 0.5
    h = round_spacing(min(resolving_h, problem.coarse_h))
    # Many modes take long on any lattice, and whoever asks for them expects to wait.
    patience = max(1, 4 * _minutes(problem, h, block_share=1 / 2**problem.d))
    block_share = 1.0

    while True:
        stencil = problem.stencil(h)
        missed = [feature for feature in problem.missed(stencil) if feature.matters]
        if len(stencil.sites) < problem.k:
            missed.append(Missed(f"h = {h:g} puts too few points in the region", h / 2))
        if not missed:
            solved = problem.solve(stencil, guess, executor)
            estimate = _errors.estimate(problem, solved)
            missed = _gaps.narrow_gaps(problem.drum, solved, estimate.roughness)
            missed += _errors.too_large(solved, estimate, tolerance)
            if not missed:
                return solved, estimate.errors
            guess = max(guess, 1.1 * solved.eigenvalues[-1])
            block_share = max(basis.shape[1] for basis, _ in solved.vectors) / len(stencil.sites)
        h = _next_spacing(problem, h, missed, block_share, patience)


def _next_spacing(
    problem: Problem, h: float, missed: list[Missed], block_share: float, patience: float
) -> float:
    """The spacing to try after h, which misses these features. It refuses if none is in reach."""
    finest = min(missed, key=lambda feature: feature.h or 0)
    if finest.h is None:  # no spacing would do
        raise ValueError(finest.words)
    needed = _two_figures(min(finest.h, 0.85 * h))

    # An estimate from far off predicts poorly, so come nearer first, as long as that costs little.
    nearer = _two_figures(h / 2)
    if not finest.is_enough and _minutes(problem, nearer, block_share) < _QUICK:
        needed = max(needed, nearer)
    if not problem.fits(needed, block_share):
        cost = "more memory than this machine has. Enlarge that feature, or remove it"
    elif (minutes := _minutes(problem, needed, block_share)) > patience:
        cost = f"{math.ceil(minutes)} minutes or so. Give that h if you can wait"
    else:
        return needed
    raise ValueError(
        f"{missed[0].words}. It needs about h = {needed:g}, which takes {cost}. A coarser h "
        "of your own gives a rougher result"
    )


def _minutes(problem: Problem, h: float, block_share: float) -> float:
    """About how long a solve takes. It reads no clock, so that every machine chooses the same h."""
    points = problem.volume / h**problem.d
    # Nested dissection factors n unknowns in n^(3 - 3/d) steps.
    power = max(3 - 3 / problem.d, 1)
    size = block_share * points / _IN_A_MINUTE.get(problem.d, _IN_A_MINUTE_BEYOND_3D)
    return size**power / block_share + problem.k * points / 1e8


def _two_figures(h: float) -> float:
    return float(np.format_float_scientific(h, precision=1))
