"""Newton's method on the coefficients of u = Σ a_j ψ_j, in a fixed-point subspace.

J(u) = ∫ |∇u|²/2 - λu²/2 - F(u) has the gradient (λ_j - λ)a_j - ∫ f(u)ψ_j and the Hessian
(λ_j - λ)δ_jk - ∫ f'(u)ψ_jψ_k. If a subgroup fixes u, then only the functions that it fixes are
needed, and one point of each orbit gives the integrals.
"""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, optimize

from .. import symmetry
from .._support import checks, parallel
from .._support.types import Floats, Ints, frozen
from ..geometry import _d6
from ..grid import as_function
from ..modes import Modes
from . import _isotropy
from ._isotropy import Component, Subgroup
from ._nonlinearity import CUBIC, Function, Nonlinearity

TOLERANCE = 1e-10


class ConvergenceError(ArithmeticError, RuntimeError):
    """Newton's method did not reach a solution."""


class Problem:
    """The equation in a basis of whole eigenspaces, and the group's action on coefficients."""

    def __init__(self, modes: Modes, nonlinearity: Nonlinearity | Function | None) -> None:
        if not isinstance(modes, Modes) or modes.symmetry is not None:
            raise ValueError("the basis must be the modes of all types: snowlib.solve(level, k)")
        if nonlinearity is not None and not isinstance(nonlinearity, Nonlinearity):
            nonlinearity = Nonlinearity(nonlinearity)
        self.term, self.grid, self.bc = nonlinearity or CUBIC, modes.grid, modes.bc
        self.irreps = [i for i, row in map(_d6.TYPES.__getitem__, modes.symmetries) if row == 0]
        if sum(_d6.DIMENSIONS[i] for i in self.irreps) > len(modes):
            self.irreps.pop()  # half a pair is not symmetric
        size = sum(_d6.DIMENSIONS[i] for i in self.irreps)
        checks.memory(8 * 20 * len(self.grid) * size, "this basis", "lower the level or k")
        self.eigenvalues = modes.eigenvalues[:size]
        self.psi = np.ascontiguousarray(modes.eigenvectors[:, :size])
        self._starts = np.cumsum([0, *(_d6.DIMENSIONS[i] for i in self.irreps)])[:-1]
        self._spaces: dict[Subgroup, Subspace] = {}

    def orbit(self, a: Floats) -> Floats:
        """(24, M, ...): the images of coefficients (M, ...) under every element."""
        images = np.empty((24, *a.shape))
        for irrep, gamma in _isotropy.IRREPS.items():
            rows = self._starts[np.equal(self.irreps, irrep), None] + np.arange(gamma.shape[1])
            images[:, rows] = np.einsum("eij,mj...->emi...", gamma, a[rows])
        return images

    def isotropy(self, a: Floats, tolerance: float) -> Subgroup:
        """The largest subgroup that moves the coefficients by less than `tolerance`."""
        still = set(np.flatnonzero(np.linalg.norm(self.orbit(a) - a, axis=1) <= tolerance))
        return max((group for group in _isotropy.subgroups() if group <= still), key=len)

    def basis(self, component: Component) -> Floats:
        """(M, m) orthonormal coefficients of a component's functions, each in one eigenspace."""
        blocks = {irrep: component.basis(irrep) for irrep in _isotropy.IRREPS}
        return linalg.block_diag(*(blocks[irrep] for irrep in self.irreps))

    def space(self, group: Subgroup) -> "Subspace":
        if group not in self._spaces:
            self._spaces[group] = Subspace(self, group)
        return self._spaces[group]

    @cached_property
    def permutations(self) -> Ints:
        return np.array([symmetry.permutation(self.grid, g) for g in symmetry.ELEMENTS])


class Block:
    """The functions of one component at the orbits' points, and their block of the Hessian."""

    def __init__(self, problem: Problem, component: Component, points: Ints) -> None:
        self.component, self.basis = component, problem.basis(component)
        self.eigenvalues = problem.eigenvalues @ self.basis**2
        self.values = problem.psi[points] @ self.basis
        # In two dimensions the products ψ_jψ_k are not invariant, so the block must be averaged.
        group = sorted(component.group)
        self._moves = (
            self.basis.T @ problem.orbit(self.basis)[group] if component.dimension > 1 else None
        )

    def hessian(self, weighted_slope: Floats, lam: float) -> Floats:
        if weighted_slope.min() >= 0:  # as for u³; a product AᵀA takes half the work
            scaled = self.values * np.sqrt(weighted_slope)[:, None]
            integrals = scaled.T @ scaled
        else:
            integrals = self.values.T * weighted_slope @ self.values
        if self._moves is not None:
            integrals = (self._moves.transpose(0, 2, 1) @ integrals @ self._moves).mean(axis=0)
        return np.diag(self.eigenvalues - lam) - integrals


class Subspace:
    """The equation among the functions that a subgroup fixes. Their coefficients are called c."""

    def __init__(self, problem: Problem, group: Subgroup) -> None:
        self.problem, self.group = problem, group
        orbits = problem.permutations[sorted({e % 12 for e in group})].min(axis=0)
        self._points, sizes = np.unique(orbits, return_counts=True)
        self._weights = problem.grid.weight * sizes
        self.fixed = Block(problem, _isotropy.components(group)[0], self._points)

    @cached_property
    def blocks(self) -> list[Block]:
        """The blocks of the whole Hessian, that of the fixed functions first."""
        others = _isotropy.components(self.group)[1:]
        return [self.fixed, *(Block(self.problem, c, self._points) for c in others)]

    def gradient(self, c: Floats, lam: float) -> Floats:
        force = self._weights * self.problem.term.f(self.fixed.values @ c)
        return (self.fixed.eigenvalues - lam) * c - force @ self.fixed.values

    def hessian(self, c: Floats, lam: float, block: Block | None = None) -> Floats:
        slope = self.problem.term._slope(self.fixed.values @ c)
        return (block or self.fixed).hessian(self._weights * slope, lam)

    def spectrum(self, c: Floats, lam: float, block: Block) -> Floats:
        """A block's eigenvalues, ascending, with each double one listed once."""
        return np.linalg.eigvalsh(self.hessian(c, lam, block))[:: block.component.dimension]

    def negatives(self, c: Floats, lam: float) -> list[int]:
        """How many of each block's `spectrum` are negative."""
        return [int(np.sum(self.spectrum(c, lam, block) < 0)) for block in self.blocks]

    def step(self, c: Floats, lam: float) -> Floats:
        """One Newton step."""
        return -np.linalg.solve(self.hessian(c, lam), self.gradient(c, lam))

    def shrunk(self, c: Floats, lam: float) -> Floats:
        """c, scaled back to the critical point of J along its ray if it lies beyond that.

        Out there the Hessian is singular again and again, and Newton's method loses its way.
        """

        def slope(t: float) -> float:
            return float(self.gradient(t * c, lam) @ c)

        with np.errstate(all="ignore"):
            beyond = -np.inf < slope(1e-3) * slope(1) < 0
        return c * optimize.brentq(slope, 1e-3, 1) if beyond else c

    def converge(self, c: Floats, lam: float, steps: int = 100) -> Floats:
        """Newton's method at a fixed λ, damped so that it stays near the guess."""

        def size(c: Floats) -> float:
            return float(np.linalg.norm(self.gradient(c, lam)))

        with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
            for _ in range(steps):
                if (residual := size(c)) <= TOLERANCE:
                    return c
                step = self.step(c, lam)
                step *= min(1.0, float((np.linalg.norm(c) + 1) / np.linalg.norm(step)))
                # In a hollow of the residual no short step helps, and the whole one may get out.
                trials = (c + step / 2**halvings for halvings in range(8))
                c = next((trial for trial in trials if size(trial) < residual), c + step)
        raise ConvergenceError(
            f"Newton's method did not converge at λ = {lam:g}: the residual is {residual:.2g}, not "
            f"{TOLERANCE:g}. Try a closer guess, or let `explore` follow a branch there"
        )

    def solution(self, c: Floats, lam: float, negatives: list[int] | None = None) -> "Solution":
        counts = zip(negatives or self.negatives(c, lam), self.blocks, strict=True)
        potential = self._weights @ self.problem.term._integral(self.fixed.values @ c)
        a = frozen(self.fixed.basis @ c)
        return Solution(
            lam=float(lam),
            energy=float((self.fixed.eigenvalues - lam) @ (c * c) / 2 - potential),
            morse_index=sum(count * block.component.dimension for count, block in counts),
            symmetry=_isotropy.name(
                self.problem.isotropy(a, 1e-8 * (1 + float(np.linalg.norm(a))))
            ),
            residual=float(np.linalg.norm(self.gradient(c, lam))),
            coefficients=a,
            _psi=self.problem.psi,
        )


@dataclass(frozen=True, eq=False)
class Solution:
    """A critical point of J in the span of the basis.

    Attributes:
        energy: J(u).
        morse_index: the number of negative eigenvalues of the Hessian in the whole basis.
        symmetry: the name of its isotropy type; see `isotropy_types`.
        residual: the length of the gradient, at most 1e-10.
        coefficients: (M,) the a_j.
    """

    lam: float
    energy: float
    morse_index: int
    symmetry: str
    residual: float = field(repr=False)
    coefficients: Floats = field(repr=False)
    _psi: Floats = field(repr=False)

    @property
    def u(self) -> Floats:
        """The (N,) values on the grid."""
        return self._psi @ self.coefficients

    @property
    def norm(self) -> float:
        """The root of ∫u²."""
        return float(np.linalg.norm(self.coefficients))


def finite(name: str, value: object) -> float:
    if not (isinstance(value, Real) and np.isfinite(float(value))):
        raise ValueError(f"{name} must be a finite number; got {value!r}")
    return float(value)


def newton(
    modes: Modes, lam: float, guess: ArrayLike, nonlinearity: Nonlinearity | Function | None = None
) -> Solution:
    """Solve Δu + λu + f(u) = 0 in the span of `modes`, from (N,) values on their grid.

    f is u³ unless another odd function is given. A last mode that is half a pair is left out.
    Newton's method keeps the guess's symmetry. A guess that is too large is scaled down first,
    and a small one leads to u = 0.

    Raises:
        ConvergenceError: if the residual does not reach 1e-10.
    """
    lam, (grid, u) = finite("lam", lam), as_function(guess)
    with parallel.serial_blas():
        problem = Problem(modes, nonlinearity)
        if len(grid) != len(problem.grid):
            raise ValueError(f"the guess has {len(grid)} values and the modes {len(problem.grid)}")
        a = grid.weight * u @ problem.psi
        space = problem.space(problem.isotropy(a, 1e-10 * float(np.linalg.norm(a))))
        start = space.shrunk(a @ space.fixed.basis, lam)
        return space.solution(space.converge(start, lam), lam)
