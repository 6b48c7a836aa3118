"""Each element's inequality, by quadrature on polynomials of higher degree than it knows of."""

from fractions import Fraction
from functools import partial

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.polynomial import legendre, polynomial

from snowlib import geometry, limit
from snowlib._selfsimilar import tiling
from snowlib.proof import _elements

P, B = tiling.corners(0)
TIP = tiling.corners(1)[0]
SCALE = 1 / np.linalg.norm(B @ geometry.BASIS)  # so that h = 1
T, W = legendre.leggauss(24)
seeds = st.integers(0, 10**6)
zs = st.sampled_from([Fraction(1, 64), Fraction(1, 10**4), Fraction(1, 10**12)])


def at(point):
    return point @ geometry.BASIS * SCALE


def q(u, z, corners=(tiling.D, P, B)):
    """q/√3 on a triangle, with derivatives by central differences."""
    a, b, c = map(at, corners)
    s, t = np.meshgrid((T + 1) / 2, (T + 1) / 2, indexing="ij")
    x = a + s[..., None] * (b - a + t[..., None] * (c - b))
    weights = np.outer(W, W) / 4 * s * abs(np.linalg.det([b - a, c - a]))
    slopes = [(u(x + 1e-7 * e) - u(x - 1e-7 * e)) / 2e-7 for e in np.eye(2)]
    return np.sum(weights * (slopes[0] ** 2 + slopes[1] ** 2 - float(z) * u(x) ** 2)) / 3**0.5


def moments(u, sides, scale=1):
    found = {}
    for start, end, terms in sides:
        values = u(scale * (at(start) + (T[:, None] + 1) / 2 * (at(end) - at(start))))
        for j in range(terms):
            found[start, end, j] = (j + 0.5) * W * legendre.legvander(T, j)[:, j] @ values
    return found


def total(squares, numbers):
    return sum(
        float(w) * sum(float(c) * numbers[key] for key, c in row.items()) ** 2 for w, row in squares
    )


@settings(max_examples=150)
@given(seeds, st.integers(1, 5), zs, st.sampled_from([0, 1e-2, 1, 30]), st.sampled_from([0, 5]))
def test_the_lower_triangle(seed, terms, z, roughness, offset):
    c = np.random.default_rng(seed).normal(size=(7, 7))
    c[np.add.outer(range(7), range(7)) > 1] *= roughness
    c[0, 0] += offset

    def u(x):
        return polynomial.polyval2d(x[..., 0] - 0.5, x[..., 1], c)

    sides = _elements.sides(P, B, terms)
    bound, truth = total(_elements.lower_plain(sides, z), moments(u, sides)), q(u, z)
    assert bound <= truth + 1e-7 * abs(truth)
    assert roughness or z > 1e-9 or bound > (1 - 1e-4) * truth  # and it is sharp for planes


@settings(max_examples=100)
@given(seeds, st.integers(1, 6), zs, st.sampled_from([0, 1e-3, 1]), st.sampled_from([0, 50]))
def test_the_upper_triangle(seed, terms, z, roughness, offset):
    random, sides, corners = (
        np.random.default_rng(seed),
        _elements.sides(P, B, terms),
        [tiling.D, P, B],
    )
    numbers = {x: offset + random.normal() for x in corners}
    numbers |= {
        (*s[:2], j): roughness * random.normal() for s in sides for j in range(2, terms + 1)
    }
    inverse = np.linalg.inv([[*at(x), 1] for x in corners])

    def u(x):
        shares = dict(zip(corners, np.moveaxis(x @ inverse[:2] + inverse[2], -1, 0), strict=True))
        value = sum(numbers[x] * shares[x] for x in corners)
        for start, end, _ in sides:
            s = shares[start] + shares[end]
            along = legendre.legvander((shares[end] - shares[start]) / s, terms)
            for j in range(2, terms + 1):
                value += numbers[start, end, j] * s * (along[..., j] - along[..., j - 2])
        return value

    bound, truth = total(_elements.upper_plain(sides, z), numbers), q(u, z)
    assert bound >= truth - 1e-6 * abs(truth)
    assert roughness or z > 1e-9 or bound < (1 + 1e-3) * truth


@given(seeds)
def test_the_upper_wedge(seed):
    values = dict(
        zip([tiling.D, P, B, TIP], np.random.default_rng(seed).normal(size=4), strict=True)
    )

    def energy(*corners):
        c = np.linalg.solve([[*at(x), 1] for x in corners], [values[x] for x in corners])
        return q(lambda x: x @ c[:2] + c[2], 0, corners)

    on_t = energy(tiling.D, P, B)
    assert np.isclose(total(_elements.upper_graded(P, B, False), values), on_t)
    # The four small wedges have 1.6 times the area of the triangle from B to P and the tip.
    assert total(_elements.upper_wedge(P, B, TIP, False), values) >= on_t + 1.6 * energy(B, P, TIP)


def test_the_lower_wedge_on_true_modes():
    """A mode of type ++1 has q = (λk - λ)/12 on the top wedge, whose h² is 4/27."""
    z = Fraction(1, 64)
    for bc in ("dirichlet", "neumann"):
        true = limit(16, bc, digits=4)
        for k in np.flatnonzero(np.array(true.symmetries) == "++1") + 1:
            means = moments(partial(true.evaluate, k), _elements.sides(P, B, 1), (4 / 27) ** 0.5)
            truth = (true.eigenvalues[k - 1] - float(z) * 27 / 4) / 12 / 3**0.5
            assert total(_elements.lower_wedge(P, B, z, bc == "dirichlet"), means) <= truth
