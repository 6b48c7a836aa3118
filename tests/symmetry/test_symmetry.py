import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from snowlib import Grid, laplacian, symmetry
from snowlib.symmetry import ELEMENTS, TYPES, act, project, representation

elements = st.sampled_from(ELEMENTS)
vectors = st.builds(
    lambda seed, n: np.random.default_rng(seed).normal(size=n),
    st.integers(0, 999),
    st.sampled_from([13, 37, 133]),
)


def test_action_on_the_plane_is_the_papers():
    grid, s = Grid(3), 3**0.5 / 2
    x, y = grid.points.T
    images = {"rho": (x / 2 + s * y, -s * x + y / 2), "sigma": (-x, y), "tau": (x, -y)}
    for g, image in images.items():
        assert np.allclose(grid.points[symmetry.permutation(grid, g)].T, image)


@given(elements, elements, vectors)
def test_it_is_an_action_that_commutes_with_the_laplacian(g, h, u):
    assert np.array_equal(act(g, act(h, u)), act(f"{g} {h}", u))
    matrix = laplacian(Grid.of(u))
    assert np.allclose(matrix @ act(g, u), act(g, matrix @ u))


@given(st.integers(1, 6), elements, elements)
def test_representations_are_homomorphisms(i, g, h):
    assert np.allclose(representation(i, g) @ representation(i, h), representation(i, f"{g} {h}"))


def test_characters_are_orthonormal():
    table = np.array([[representation(i, g).trace() for g in ELEMENTS] for i in range(1, 7)])
    assert np.allclose(table @ table.T, 12 * np.eye(6))


@given(vectors)
def test_projections_split_a_vector_into_the_spaces_that_the_paper_describes(u):
    parts = {t: project(u, t) for t in TYPES}
    assert np.allclose(sum(parts.values()), u)
    for t, v in parts.items():
        px, py = (1 if p == "+" else -1 for p in t[:2])
        assert np.allclose(act("sigma", v), px * v)
        assert np.allclose(act("tau", v), py * v)
        assert np.allclose(v + act("rho^2", v) + act("rho^4", v), 3 * v * (t[2] == "1"))
        assert np.allclose(
            symmetry.project_parity(u, t[:2]), parts[t[:2] + "1"] + parts[t[:2] + "2"]
        )
    assert np.allclose(symmetry.project_irrep(u, 6), parts["+-2"] + parts["-+2"])


def test_classify_polynomials():
    z = Grid(3).points @ [1, 1j]
    found = [symmetry.classify(part(z**m)) for m in (1, 2, 3, 6) for part in (np.real, np.imag)]
    assert found == ["-+2", "+-2", "++2", "--2", "-+1", "+-1", "++1", "--1"]
    with pytest.raises(ValueError, match=r"mixes the types \+\+1.*-\+2"):
        symmetry.classify(1 + z.real)


def test_bad_input():
    with pytest.raises(ValueError, match="'--1'"):
        project(np.ones(13), "++3")
    with pytest.raises(ValueError, match="'rho'"):
        act("phi", np.ones(13))
    with pytest.raises(ValueError, match="value 1 is nan"):
        act("rho", np.full(13, np.nan))
