import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from snowlib import Grid, apply_laplacian, laplacian


def test_the_three_stencil_equations():
    grid = Grid(2)
    rows = laplacian(grid, "dirichlet").toarray() * 1.5 * grid.h**2
    assert np.allclose(rows[0], [6, -1, -1, -1, -1, -1, -1, 0, 0, 0, 0, 0, 0])
    assert np.allclose(rows[1], [-1, 7, -1, 0, 0, 0, -1, -1, -1, 0, 0, 0, 0])
    assert np.allclose(rows[8], [0, -1, -1, 0, 0, 0, 0, 0, 10, 0, 0, 0, 0])


def test_exact_on_quadratics_away_from_the_boundary():
    grid = Grid(3)
    x, y = grid.points.T
    inner = (grid.neighbors >= 0).all(axis=1)
    assert np.allclose((laplacian(grid) @ (x * x + 2 * y * y + x * y))[inner], -6)


@pytest.mark.parametrize(("bc", "sign"), [("dirichlet", -1), ("neumann", 1)])
def test_averaged_ghosts_against_distances(bc, sign):
    grid = Grid(3)
    touching = np.isclose(cdist(grid.points, grid.points), grid.h)
    ghosts = np.isclose(cdist(grid.points, grid.ghosts), grid.h)
    stencil = 6 * np.eye(len(grid)) - touching - sign * (ghosts / ghosts.sum(axis=0)) @ ghosts.T
    assert np.allclose(laplacian(grid, bc, "average").toarray() * 1.5 * grid.h**2, stencil)


@given(
    st.integers(1, 4),
    st.sampled_from([("nss", "D"), ("nss", "N"), ("lnr", "Dirichlet")]),
    st.integers(0, 999),
)
def test_matrix_free_product_is_the_symmetric_matrix(level, problem, seed):
    grid, bc = Grid(level, problem[0]), problem[1]
    v = np.random.default_rng(seed).normal(size=len(grid))
    matrix = laplacian(grid, bc)
    assert np.allclose(apply_laplacian(grid, v, bc), matrix @ v)
    assert (matrix != matrix.T).nnz == 0


def test_bad_input():
    with pytest.raises(ValueError, match="'dirichlet', 'neumann'"):
        laplacian(Grid(2), "robin")
    with pytest.raises(ValueError, match="'reflect', 'average'"):
        laplacian(Grid(2), ghosts="mean")
    with pytest.raises(ValueError, match="kind='nss'"):
        laplacian(Grid(2, "lnr"), "neumann")
    with pytest.raises(ValueError, match="133 values"):
        apply_laplacian(Grid(2), np.ones(133))
