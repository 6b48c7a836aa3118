"""How accurate a substructure must be, by its depth in generations.

The constants 5.3 and 2.3 are measured, and no script makes them again. The first is the factor by
which one more term on a side lowers an eigenvalue's error. The second is the factor by which the
same shortage of terms matters less one generation deeper. To measure them, take terms away at one
depth of a fine solve, and see how far the eigenvalues move. Each solver's `cut`, and its growth
with the depth, are measured likewise: raise one until the eigenvalues move by the tolerance.
"""

import math


def terms(least: int, phase: float, tolerance: float) -> int:
    """How many terms, and at least `least`, a polynomial needs to follow a wave of this phase."""
    n = least
    while (phase ** (n - 1) / math.perm(2 * n, n)) ** 2 > tolerance:
        n += 1
    return n


def side_terms(depth: float, bound: float, singular: float, smooth: float) -> int:
    """How many terms the polynomial on a triangle's hypotenuse needs, for λ < `bound`.

    The singularity at P sets a least number, for the tolerance `singular`. That number falls with
    the energy at this depth. Beyond it, the side must follow a wave to the tolerance `smooth`.
    """
    reduction = 1 / singular / 2.3**depth  # the factor by which the error must fall
    least = max(math.ceil(math.log(reduction, 5.3)), 2)
    phase = 0.385 * bound**0.5 / 3**depth  # the hypotenuse at depth 0 has the length 0.385
    return terms(least, phase, smooth)


def cut(top: float, depth: float, growth: float) -> float:
    """The relative size of the interior responses that are dropped at a depth.

    It is `top` down to depth 2. A generation holds about 4/9 of the energy of the one above, so
    each deeper one may err more, by the factor `growth`.
    """
    return top * growth ** max(depth - 2, 0)
