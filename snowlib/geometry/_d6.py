"""The group D6, written down once. Everything about symmetry derives from this module.

An element is an index g = r + 6s into the arrays here, and stands for ρ^r σ^s.
"""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.types import Floats, frozen
from . import BASIS

_S = 3**0.5 / 2
_ENTRIES = np.array([0, 1 / 2, -1 / 2, _S, -_S, 1, -1])


def _exact(matrices: Floats) -> Floats:
    """Remove rounding from cosines of multiples of 30°, so that mirror images agree to the bit."""
    return frozen(_ENTRIES[np.abs(matrices[..., None] - _ENTRIES).argmin(axis=-1)])


def _generate(rho: Any, sigma: Any) -> NDArray[Any]:
    """The matrices of all twelve elements, from those of ρ and σ."""
    power = np.linalg.matrix_power
    rho, sigma = np.atleast_2d(rho, sigma)
    return np.array([power(rho, r) @ power(sigma, s) for s in range(2) for r in range(6)])


NAMES = (
    *("1", "rho", "rho^2", "rho^3", "rho^4", "rho^5"),
    *("sigma", "rho sigma", "rho^2 sigma", "tau", "rho^4 sigma", "rho^5 sigma"),
)
RHO, SIGMA, TAU = 1, 6, 9

#: The action on lattice coordinates: ρ turns clockwise by 60° and σ reflects x to -x.
LATTICE = _generate([[1, 1], [-1, 0]], [[-1, -1], [0, 1]]).astype(np.int32)
#: The same action on (x, y).
PLANE = _exact(BASIS.T @ LATTICE @ np.linalg.inv(BASIS.T))
#: PRODUCT[g, h] is the element gh.
PRODUCT = ((LATTICE[:, None] @ LATTICE)[:, :, None] == LATTICE).all(axis=(3, 4)).argmax(axis=2)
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

#: LABELS[i][j] names the space V(i)_j by its parities under σ and τ, and its dimension.
LABELS = {
    i: tuple(
        "".join("+" if gamma[g, j, j] > 0 else "-" for g in (SIGMA, TAU)) + str(DIMENSIONS[i])
        for j in range(DIMENSIONS[i])
    )
    for i, gamma in IRREPS.items()
}
#: The representation i and the row j, from 0, of each symmetry type.
TYPES = {label: (i, j) for i, labels in LABELS.items() for j, label in enumerate(labels)}

# The wedge from 0° to 30° holds one point of every orbit. Its points lie at four kinds of site,
# here with a sample point of each.
INTERIOR, SHORT_RAY, LONG_RAY, CENTRE = range(4)
_SAMPLES = np.array([[2, 1], [1, 0], [1, 1], [0, 0]])
STABILISERS = [np.flatnonzero((LATTICE @ point == point).all(axis=1)) for point in _SAMPLES]
ORBIT_SIZES = np.array([12 // len(stabiliser) for stabiliser in STABILISERS])


@cache
def frames(irrep: int) -> Floats:
    """The values that a function F with F(g·x) = Γ(g) F(x) may take, by site: (4, d, d).

    On a mirror, F must be fixed by that mirror. The nonzero columns of a site's matrix are an
    orthonormal basis of what is left, and they come first.
    """
    gamma, d = IRREPS[irrep], DIMENSIONS[irrep]
    result = np.zeros((4, d, d))
    for site, stabiliser in enumerate(STABILISERS):
        projector = gamma[stabiliser].mean(axis=0)
        rank = round(projector.trace())
        columns = projector[:, np.argsort(-projector.diagonal(), kind="stable")[:rank]]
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
