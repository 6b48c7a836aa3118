"""The group D6, written down once. Everything about symmetry derives from this module.

An element is an index g = r + 6s into the arrays here, and stands for ρ^r σ^s.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.types import Floats, frozen
from . import BASIS

_S = 3**0.5 / 2
_ENTRIES = np.array([0, 1 / 2, -1 / 2, _S, -_S, 1, -1])


def _exact(matrices: Floats) -> Floats:
    """Remove rounding from cosines of multiples of 30°, so that mirror images agree to the bit."""
    nearest = np.abs(matrices[..., None] - _ENTRIES).argmin(axis=-1)
    return frozen(_ENTRIES[nearest])


def _generate(rho: Any, sigma: Any) -> NDArray[Any]:
    """The matrices of all twelve elements, from those of ρ and σ."""
    power = np.linalg.matrix_power
    rho, sigma = np.atleast_2d(rho, sigma)
    return np.array([power(rho, r) @ power(sigma, s) for s in range(2) for r in range(6)])


NAMES = (
    "1", "rho", "rho^2", "rho^3", "rho^4", "rho^5",
    "sigma", "rho sigma", "rho^2 sigma", "tau", "rho^4 sigma", "rho^5 sigma",
)  # fmt: skip
RHO = NAMES.index("rho")
SIGMA = NAMES.index("sigma")
TAU = NAMES.index("tau")

#: The action on lattice coordinates: ρ turns clockwise by 60° and σ reflects x to -x.
LATTICE = _generate([[1, 1], [-1, 0]], [[-1, -1], [0, 1]]).astype(np.int32)
#: The same action on (x, y).
PLANE = _exact(BASIS.T @ LATTICE @ np.linalg.inv(BASIS.T))
#: PRODUCT[g, h] is the element gh.
PRODUCT = np.array([[LATTICE.tolist().index((g @ h).tolist()) for h in LATTICE] for g in LATTICE])
#: INVERSE[g] is the h for which gh is element 0, the identity.
INVERSE = PRODUCT.argmin(axis=1)

#: IRREPS[i][g] is the paper's canonical matrix Γ(i)(g).
IRREPS = {
    i: _exact(_generate(rho, sigma))
    for i, rho, sigma in [
        (1, 1, 1),
        (2, 1, -1),
        (3, -1, 1),
        (4, -1, -1),
        (5, [[-1 / 2, _S], [-_S, -1 / 2]], [[1, 0], [0, -1]]),
        (6, [[1 / 2, _S], [-_S, 1 / 2]], [[1, 0], [0, -1]]),
    ]
}
DIMENSIONS = {i: int(gamma.shape[1]) for i, gamma in IRREPS.items()}


class SymmetryType(NamedTuple):
    """The paper's space V(i)_j: the representation i, and its row j counted from 0."""

    irrep: int
    row: int


def _label(irrep: int, row: int) -> str:
    """A type's name: its parities under σ and τ, and its dimension."""
    px, py = ("+" if IRREPS[irrep][g, row, row] > 0 else "-" for g in (SIGMA, TAU))
    return f"{px}{py}{DIMENSIONS[irrep]}"


def parities(label: str) -> tuple[int, int]:
    """The px and py, ±1, with which a name such as "+-2" starts."""
    sign = {"+": 1, "-": -1}
    return sign[label[0]], sign[label[1]]


#: LABELS[i][j] is the name of V(i)_j, and TYPES leads back from the name.
LABELS = {i: tuple(_label(i, j) for j in range(d)) for i, d in DIMENSIONS.items()}
TYPES = {_label(i, j): SymmetryType(i, j) for i, d in DIMENSIONS.items() for j in range(d)}
#: The second type of a pair, by the first.
PARTNERS = {labels[0]: labels[1] for labels in LABELS.values() if len(labels) == 2}


def share(label: str | None) -> float:
    """The share of a long spectrum that has this type. None stands for all types."""
    return 1 if label is None else DIMENSIONS[TYPES[label].irrep] / 12


# The wedge from 0° to 30° holds one point of every orbit. Its points lie at four kinds of site:
# inside it; on its short ray at 0°, which ends at an inward corner; on its long ray at 30°, which
# ends at a tip; or at the centre. Here is a sample point of each.
INTERIOR, SHORT_RAY, LONG_RAY, CENTRE = range(4)
_SAMPLES = np.array([[2, 1], [1, 0], [1, 1], [0, 0]])
STABILISERS = [np.flatnonzero((LATTICE @ point == point).all(axis=1)) for point in _SAMPLES]
ORBIT_SIZES = np.array([12 // len(stabiliser) for stabiliser in STABILISERS])


@cache
def frames(irrep: int) -> Floats:
    """The values that a function F with F(g·x) = Γ(g) F(x) may take, by site: (4, d, d).

    On a mirror, F must be fixed by that mirror. A site's frame is an orthonormal basis of the
    values that are left. It stands in the first columns of the site's matrix, and the rest are 0.
    """
    gamma = IRREPS[irrep]
    d = DIMENSIONS[irrep]
    result = np.zeros((4, d, d))
    for site, stabiliser in enumerate(STABILISERS):
        projector = gamma[stabiliser].mean(axis=0)
        rank = round(projector.trace())
        longest_first = np.argsort(-projector.diagonal(), kind="stable")
        columns = projector[:, longest_first[:rank]]
        result[site, :, :rank] = columns / np.linalg.norm(columns, axis=0)
    if d == 2:
        # Any frame serves inside. With the long ray's, the two components meet only along the
        # short ray, and the blocks factor with less fill.
        cos, sin = result[LONG_RAY, :, 0]
        result[INTERIOR] = [[cos, -sin], [sin, cos]]
    return _exact(result)


@cache
def moved_frames(irrep: int) -> Floats:
    """Γ(g) times each site's frame: (4, 12, d, d)."""
    return _exact(IRREPS[irrep] @ frames(irrep)[:, None])
