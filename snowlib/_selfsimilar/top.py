"""The six small eigenvalue problems on the last wedge."""

import numpy as np
from scipy import linalg

from .._support.parallel import pause
from .._support.types import Floats, Ints
from ..geometry import _d6
from ..symmetry import _blocks
from .pieces import Piece


def eigenpairs(top: Piece, rim: Ints, irrep: int, bound: float) -> tuple[Floats, Floats]:
    """One representation's m eigenvalues below `bound`, and their (m, size, d) coefficients.

    `rim` has the site of each boundary unknown. The mirrors free, clamp or couple the rays.
    """
    pause()
    sites = np.r_[rim, np.full(len(top.mass) - len(rim), _d6.INTERIOR)]
    d, embedding = _d6.DIMENSIONS[irrep], _blocks.embedding(sites, irrep).tocsr()
    if not embedding.shape[1]:  # the coarsest grids lack some types
        return np.empty(0), np.empty((0, len(sites), d))
    stiffness, mass = (
        sum(embedding[i::d].T @ (embedding[i::d].T @ matrix).T for i in range(d))
        for matrix in (top.whole_stiffness(), top.mass)
    )
    # The mass is nearly singular on a graded mesh, so it goes on the left: Mx = μ(K + cM)x.
    c = 4 * bound**0.5
    mu, x = linalg.eigh(mass, stiffness + c * mass, subset_by_value=(1 / (bound + c), np.inf))
    mu, x = mu[::-1], x[:, ::-1]
    values = (embedding @ (x * np.sqrt(d / 12 / mu))).T.reshape(len(mu), len(sites), d)
    return 1 / mu - c, values
