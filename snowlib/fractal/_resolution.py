"""How finely the true snowflake is resolved, and which resolution gives so many digits."""

import math
from dataclasses import dataclass, replace

import numpy as np

from .._selfsimilar import accuracy
from .._support import checks
from ..geometry import ERROR_RATIO

MAX_DEGREE = 24
_MAX_LAYERS = 20
_MAX_GENERATIONS = 60


@dataclass(frozen=True)
class Resolution:
    """How finely the true snowflake is resolved. `limit` chooses one for you.

    Parameters
    ----------
    degree : int
        That of the polynomials on the largest elements, 2 to 24.
    layers : int
        How many times the mesh is refined by 3 towards the re-entrant point, 1 to 20.
    generations : int
        How many times the wedge is built from its copies, 1 to 60.
    cut : float
        The relative size of the interior responses that are dropped.
    stand_in : float
        The first guess at the stiffness of the deepest wedge.

    Raises
    ------
    ValueError
        If one is out of its range.
    """

    degree: int
    layers: int
    generations: int
    cut: float = 1e-7
    stand_in: float = 1.0

    def __post_init__(self) -> None:
        checks.integer("degree", self.degree, 2, MAX_DEGREE)
        checks.integer("layers", self.layers, 1, _MAX_LAYERS)
        checks.integer("generations", self.generations, 1, _MAX_GENERATIONS)
        if not (0 < self.cut < 1 and 0 < self.stand_in < np.inf):
            raise ValueError("cut must lie between 0 and 1, and stand_in must be positive")


def layer_degrees(resolution: Resolution) -> list[int]:
    """The degree in each layer of the mesh, from the outside in.

    Inner layers hold less energy, so the degree falls to 4 halfway in.
    """
    layers = np.arange(resolution.layers + 1)
    lowest = min(resolution.degree, 4)
    degrees = np.interp(layers, (0, resolution.layers / 2), (resolution.degree, lowest))
    return np.ceil(degrees - 1e-9).astype(int).tolist()  # rounding must not raise a whole number


def resolution_for(digits: int, bound: float, bc: str) -> Resolution:
    """A resolution whose error is a little under 10^-digits.

    The constants are measured, and no script makes them again. To measure one, keep the other
    fields of the resolution fine, and coarsen its own until the eigenvalues move by 10^-digits.
    A poor one costs time or a refusal, since `limit` checks each result against a finer one.
    """
    tolerance = 10.0**-digits

    # The singularity at P sets a least degree. Beyond it, the largest element must follow a wave.
    least_degree = math.ceil(0.65 * digits + 1.4)
    degree = accuracy.terms(least_degree, phase=0.192 * bound**0.5, tolerance=80 * tolerance)

    layers = 1.5 * digits - 3.2
    if bound > 3000:
        layers += 1

    if bc != "dirichlet":  # these modes reach into the bumps, and the high ones live there
        first_error = 1200
        cut_squared = tolerance / max(bound / 130, 1)
    else:
        first_error = 20
        cut_squared = tolerance
    generations = math.log(first_error / tolerance, ERROR_RATIO)

    return Resolution(
        degree=min(degree, MAX_DEGREE),
        layers=math.ceil(layers),
        generations=math.ceil(generations),
        cut=cut_squared**0.5,
    )


def bytes_needed(resolution: Resolution) -> float:
    """The peak memory of a solve at this resolution, beside one at the resolution before it.

    To fit the constant again, compare with the peaks in `benchmarks/true_snowflake.py`.
    """
    return 3e5 * resolution.degree**2 * resolution.layers


def refined(resolution: Resolution) -> Resolution:
    """A resolution at which every source of error is at least four times smaller."""
    return replace(
        resolution,
        degree=min(resolution.degree + 1, MAX_DEGREE),
        layers=min(resolution.layers + 1, _MAX_LAYERS),
        generations=resolution.generations + 3,
        cut=resolution.cut / 3,
    )
