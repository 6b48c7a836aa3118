"""Solve a band anywhere in the true spectrum, without the modes below it.

Counts find two edges that have the wanted modes between them, and cut that band into windows. They
also give the ranks of the eigenvalues in each. Each window is then solved for just those ranks, at
two resolutions. The two must agree with each other, and with the count on where the ranks lie.
"""

import math
from collections.abc import Callable
from functools import cache, partial
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from .. import geometry
from .._selfsimilar.eigenproblem import Eigenpairs
from .._selfsimilar.substructures import Recovery
from .._selfsimilar.window import Window
from .._support import machine, parallel
from ..solvers._spectrum import multiplicities
from . import _counting, _growth
from ._band import Band, Wanted
from ._evaluation import Space
from ._growth import Settings
from ._recursion import Model
from ._resolution import Resolution, refined, resolution_for

#: The most digits that a window gives. Beyond them, rounding would show in its lowest modes.
MAX_DIGITS = 9
#: The largest λ at which windows were checked.
MAX_LAM = 4e7
#: The most that an eigenvalue may err. The mean gap within a pair's type is 24π/area.
_MAX_ERROR = 24 * np.pi / geometry.AREA / 125
#: How near to an edge an eigenvalue may be, relatively, and yet be counted on its wrong side.
_BLUR = 1e-7
#: A band has so many modes to spare at each end, which show whether the order there is certain.
_SPARE = 3
#: A window's cost grows faster than its width beyond this.
_WIDEST = 1e4
#: A window's error is a share of its highest λ, so the modes below this get one of their own.
_LOW = 1e3
_MAX_REFINEMENTS = 2


class _Plan(NamedTuple):
    """A window, the ranks from 0 that each representation has in it, and the digits to aim for."""

    low: float
    high: float
    ranks: dict[int, range]
    digits: int
    refinements: int = 0

    @property
    def allowance(self) -> float:
        """The error that the coarser solve's dropped responses may cause: a third of all."""
        lowest = max(self.low, 10)  # no eigenvalue but zero lies below 10
        return min(10.0**-self.digits * lowest, _MAX_ERROR) / 3 ** (1 + self.refinements)

    def window(self, fine: bool) -> Window:
        """The square of a cut is about the relative error that it causes."""
        cut = math.sqrt(self.allowance / self.high)
        return Window(self.low, self.high, cut / 2 if fine else cut)

    def settings(self, bc: str, fine: bool) -> Settings:
        digits = max(self.digits, math.ceil(math.log10(self.high / _MAX_ERROR)), 5)
        digits += self.refinements
        coarse = resolution_for(digits, Settings().bound, bc)
        tolerance = 10 ** (-digits / 2) / 30  # a wave's error is squared in its eigenvalue
        if fine:
            return Settings(refined(coarse), tolerance=tolerance / 4)
        return Settings(coarse, tolerance=tolerance)

    @property
    def matrix_bytes(self) -> float:
        """About the size of the finer solve's largest matrix.

        To fit these constants again, print the sizes of the matrices in `_solve`.
        """
        waves = math.sqrt(self.high)
        width = self.high - self.low
        decades = math.log10(width**2 / (70 * waves**3 * self.window(fine=True).cut ** 2))
        interior = (20 + waves / 5) * max(decades, 1) + width / 100
        boundary = 500 + waves / 2
        return 8 * (boundary + 2 * interior) ** 2


def solve(wanted: Wanted, digits: int) -> Band:
    """A band that holds the wanted modes, each to these digits and to a hundredth of its gap."""
    shares = multiplicities(wanted.symmetry)

    @cache
    def counts(lam: float) -> list[int]:
        """For each representation, how many eigenvalues lie below λ."""
        if lam == 0:
            return [0] * len(shares)
        return _counting.counts([lam], wanted.bc, list(shares), Settings())[0].tolist()

    def below(lam: float) -> int:
        return int(np.dot(counts(lam), list(shares.values())))

    top = wanted.top
    workers = _budget(_cuts(max(top - wanted.gap * (wanted.k + 2 * _SPARE), 0), top), digits)
    low, high = _edges(wanted, below)
    plans = []
    for start, end in pairwise(_cuts(low, high)):
        ranks = zip(shares, map(range, counts(start), counts(end)), strict=True)
        plans.append(_Plan(start, end, {irrep: each for irrep, each in ranks if each}, digits))
    spaces, resolution = _converged([plan for plan in plans if plan.ranks], wanted.bc, workers)
    lower_edge = low * (1 + _BLUR) if low else -math.inf
    return Band(spaces, lower_edge, high * (1 - _BLUR), below(low), resolution)


def _edges(wanted: Wanted, below: Callable[[float], int]) -> tuple[float, float]:
    """Two values of λ that have the wanted modes between them, and a few more."""
    gap = wanted.gap
    if wanted.near is not None:
        reach = gap * (wanted.k / 2 + _SPARE)
        while True:
            low, high = max(wanted.near - reach, 0), wanted.near + reach
            missing = wanted.k + _SPARE - (below(high) - below(low))
            if missing <= 0:
                return low, high
            reach += gap * (missing + 1) / 2

    def edge(lam: float, number: int, side: int) -> float:
        """Newton's method, for a λ just to one side of a mode. It gets less strict as it goes."""
        for slack in count(4):
            excess = side * (below(lam) - number) - _SPARE
            if 0 <= excess <= slack or (lam == 0 and side < 0 and excess < 0):
                break
            lam = max(lam + side * gap * (slack / 2 - excess), 0)
        return lam

    before = wanted.first - 1
    low = edge(wanted.estimate(before), before, side=-1) if before > _SPARE else 0
    last = before + wanted.k
    return low, edge(low + gap * (last + _SPARE + 2 - below(low)), last, side=1)


def _cuts(low: float, high: float) -> list[float]:
    """The edges of a band's windows."""
    cuts: list[float] = np.linspace(low, high, math.ceil((high - low) / _WIDEST) + 1).tolist()
    if low < _LOW / 2 and high > 2 * _LOW:
        cuts.insert(1, _LOW)
    return cuts


def _budget(cuts: list[float], digits: int) -> int:
    """How many solves fit in memory at once, beside the eigenfunctions. It refuses if none does."""
    plans = [_Plan(start, end, {}, digits) for start, end in pairwise(cuts)]
    kept = sum(2 * plan.matrix_bytes for plan in plans)
    working = 2e8 + 7 * max(plan.matrix_bytes for plan in plans)
    what = f"solving from λ = {cuts[0]:.0f} to {cuts[-1]:.0f}"
    machine.require_memory(kept + working, what, "lower k or digits")
    return int(np.clip((machine.available_memory() - kept) / working, 1, machine.cores()))


def _converged(plans: list[_Plan], bc: str, workers: int) -> tuple[list[Space], Resolution]:
    """The windows' eigenspaces, and the last resolution. A window that falls short is refined."""
    spaces = []
    while plans:
        solves = [(plan, fine) for plan in plans for fine in (True, False)]
        fractions_done = [0.0] * len(solves)
        tasks = []
        for i, (plan, fine) in enumerate(solves):
            tasks.append(partial(_solve, plan, bc, fine, partial(fractions_done.__setitem__, i)))
        title = "Solving the true snowflake"
        models = parallel.run(tasks, title, "threads", workers, fractions_done)
        resolution = plans[-1].settings(bc, fine=True).resolution

        again = []
        for plan, finer, coarser in zip(plans, models[::2], models[1::2], strict=True):
            found = _spaces(plan, finer, coarser)
            if all(_is_confirmed(space, plan) for space in found):
                spaces += found
            elif plan.refinements < _MAX_REFINEMENTS:
                again.append(plan._replace(refinements=plan.refinements + 1))
            else:
                raise ValueError(
                    f"{plan.digits} digits are out of reach from λ = {plan.low:.0f} to "
                    f"{plan.high:.0f}, where the finest solves and the count do not agree; lower "
                    "digits, or move the windows by a slightly different k"
                )
        plans = again
    return spaces, resolution


def _solve(plan: _Plan, bc: str, fine: bool, report: Callable[[float], object]) -> Model:
    """A window's eigenpairs at one resolution. Only the finer keeps the way to their values."""
    settings = plan.settings(bc, fine)
    window = plan.window(fine)
    last = _growth.generations(plan.high, settings.bound)
    seeds = _growth.seeds(bc, settings).at(window.centre, shrunk=last)
    wedges = _growth.wedges(seeds, window.condense, plan.high / 9**last, last, settings)
    for generation, wedge in enumerate(wedges):  # noqa: B007 (the last wedge is the whole)
        report(4.0 ** (generation - last) / 2)

    modes: dict[int, Eigenpairs] = {}
    for irrep, ranks in plan.ranks.items():
        modes[irrep] = window.eigenpairs(wedge, irrep, ranks)
        report((1 + len(modes) / len(plan.ranks)) / 2)
    if bc == "neumann" and 0 in plan.ranks.get(1, ()):
        modes[1].eigenvalues[0] = 0.0  # constants are in the space, so this one is exact

    plain, graded = _growth.meshes(settings.resolution)
    recovery = wedge.recovery if fine else Recovery()
    return Model(graded, recovery, modes, plain, grown=last)


def _spaces(plan: _Plan, fine: Model, coarse: Model) -> list[Space]:
    """The finer solve's eigenspaces. A cut's error has either sign, and so could hide the rest."""
    spaces = []
    for irrep, ranks in plan.ranks.items():
        eigenvalues = fine.modes[irrep].eigenvalues
        errors = np.abs(eigenvalues - coarse.modes[irrep].eigenvalues) + plan.allowance
        errors[eigenvalues == 0] = 0
        for index, rank in enumerate(ranks):
            spaces.append(Space(eigenvalues[index], errors[index], irrep, rank, fine, index))
    return spaces


def _is_confirmed(space: Space, plan: _Plan) -> bool:
    """Whether an eigenvalue is accurate, and lies where the count says that its rank does."""
    is_accurate = space.error <= min(10.0**-plan.digits * space.eigenvalue, _MAX_ERROR)
    blur = _BLUR * plan.high + space.error
    return is_accurate and plan.low - blur <= space.eigenvalue <= plan.high + blur
