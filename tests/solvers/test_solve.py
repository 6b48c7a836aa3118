import subprocess
import sys
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from snowlib import Grid, laplacian, paper, solve, symmetry
from snowlib.geometry import _d6
from snowlib.grid import on_wedge
from snowlib.operator import Scheme
from snowlib.solvers import _tasks

BOTH = ["dirichlet", "neumann"]
SCHEMES = [
    *({"bc": bc, "ghosts": ghosts} for bc in BOTH for ghosts in ("reflect", "average")),
    {"bc": "dirichlet", "kind": "lnr"},
]
solved = cache(solve)


def vectors(modes):
    return np.array([modes.psi(k + 1) for k in range(len(modes))])


def assert_same(a, b, atol):
    assert a.symmetries == b.symmetries
    assert np.allclose(a.eigenvalues, b.eigenvalues, rtol=1e-10, atol=0)
    for k in range(1, len(a) + 1):
        assert np.abs(a.psi(k) - b.psi(k)).max() < atol


def assert_orthonormal_eigenpairs(modes):
    psi = vectors(modes)
    matrix = laplacian(modes.grid, modes.bc, modes.ghosts)
    assert np.abs(modes.grid.weight * psi @ psi.T - np.eye(len(modes))).max() < 1e-10
    assert np.abs(psi @ matrix - modes.eigenvalues[:, None] * psi).max() < 1e-10 / modes.grid.h**2


def test_level_2():
    """A dense solve of `paper.laplacian` makes these values again."""
    dirichlet = [35.8986, 72.2824, 72.2824, 100.9391, 102.4081, 102.4081, 121.5, 135]
    assert solve(2, 8).eigenvalues == pytest.approx(dirichlet, abs=5e-5)
    neumann = [0, 13.5, 13.5, 23.8131, 23.8131, 27, 46.419]
    assert solve(2, 7, "N").eigenvalues == pytest.approx(neumann, abs=5e-5)


@pytest.mark.parametrize("scheme", SCHEMES, ids=str)
@pytest.mark.parametrize("level", [1, 2, pytest.param(3, marks=pytest.mark.slow)])
def test_whole_spectrum_against_a_dense_solve(level, scheme):
    grid = Grid(level, scheme.get("kind", "nss"))
    modes = solve(level, len(grid), **scheme)
    dense = np.linalg.eigvalsh(laplacian(grid, modes.bc, modes.ghosts).toarray())
    assert np.allclose(modes.eigenvalues, dense, rtol=1e-12, atol=1e-10)
    assert np.all(np.diff(modes.eigenvalues) >= 0)
    assert_orthonormal_eigenpairs(modes)
    assert tuple(map(symmetry.classify, vectors(modes))) == modes.symmetries
    assert_same(modes, solve(level, len(grid), method="arpack", **scheme), 1e-9)


@pytest.mark.parametrize("bc", BOTH)
@pytest.mark.parametrize("level", [1, 2, pytest.param(3, marks=pytest.mark.slow)])
@pytest.mark.exhaustive
def test_methods_agree_for_every_k(level, bc):
    for k in range(1, len(Grid(level)) + 1):
        modes = solve(level, k, bc)
        assert len(modes) == k
        assert_same(modes, solve(level, k, bc, method="arpack"), 1e-9)


@pytest.mark.parametrize("bc", BOTH)
@pytest.mark.exhaustive
def test_methods_agree_to_300_at_level_5(bc):
    assert_same(solved(5, 300, bc), solve(5, 300, bc, method="arpack"), 1e-7)


@pytest.mark.parametrize("bc", BOTH)
@pytest.mark.exhaustive
def test_the_modes_of_level_6_are_orthonormal_eigenpairs(bc):
    assert_orthonormal_eigenpairs(solved(6, 340, bc))


@pytest.mark.exhaustive
def test_both_methods_part_two_eigenvalues_of_level_6_that_are_close_but_no_pair():
    modes = solved(6, 340, "neumann")
    lam = modes.eigenvalues
    assert modes.symmetries[284:287] == ("++2", "--2", "-+1")
    assert 0 < lam[286] / lam[285] - 1 < 1e-7

    # The paper's method, on just the window that holds them.
    low, high = (lam[283] + lam[284]) / 2, (lam[286] + lam[287]) / 2
    found = _tasks.full_window(Scheme(6, bc="neumann"), low, high)
    double, simple = sorted(found, key=lambda space: space.eigenvalue)
    for space, k in ((double, 285), (simple, 287)):
        ours = on_wedge(modes.grid, modes.psi(k)[None], modes.symmetries[k - 1])[0]
        assert _d6.LABELS[space.irrep][0] == modes.symmetries[k - 1]
        assert space.eigenvalue == pytest.approx(lam[k - 1], rel=1e-10)
        assert np.abs(space.values - ours).max() < 1e-7


@pytest.mark.slow
@pytest.mark.parametrize("scheme", SCHEMES, ids=str)
def test_against_plain_eigsh(scheme):
    modes = solve(5, 30, **scheme)
    plain, _ = paper.eigenpairs(laplacian(modes.grid, modes.bc, modes.ghosts).tocsc(), 36)
    assert np.allclose(modes.eigenvalues, plain[:30], rtol=1e-10, atol=1e-9)


@pytest.mark.exhaustive
def test_slices_join_up():
    assert_orthonormal_eigenpairs(solve(5, 1500, "neumann"))


@pytest.mark.slow
def test_every_mode_of_a_grid_with_repeated_eigenvalues():
    modes = solve(4, 4789, kind="lnr")
    matrix = laplacian(modes.grid)
    assert modes.eigenvalues.sum() == pytest.approx(matrix.trace(), rel=1e-13)
    assert np.sum(modes.eigenvalues**2) == pytest.approx(np.sum(matrix.data**2), rel=1e-13)


@pytest.mark.slow
def test_recomputed_values_of_the_other_schemes():
    """Plain `eigsh` on each scheme's whole `laplacian` makes these values again."""
    assert solve(6, 1, ghosts="average").eigenvalues[0] == pytest.approx(39.32020, abs=5e-6)
    assert solve(6, 2, "N", ghosts="average").eigenvalues[1] == pytest.approx(11.98581, abs=5e-6)
    assert solve(6, 2, kind="lnr").eigenvalues == pytest.approx([39.38987, 97.54100], abs=5e-6)


@given(
    st.sampled_from(symmetry.TYPES),
    st.sampled_from(BOTH),
    st.integers(1, 6),
    st.sampled_from([(4, "arpack"), (5, "symmetry")]),
)
def test_one_type_is_part_of_the_whole(label, bc, k, how):
    whole, part = solved(how[0], 150, bc), solve(how[0], k, bc, symmetry=label, method=how[1])
    where = [j for j, t in enumerate(whole.symmetries) if t == label][:k]
    assert part.symmetries == (label,) * k
    assert np.allclose(part.eigenvalues, whole.eigenvalues[where], rtol=1e-11)
    assert np.allclose(part.psi(k), whole.psi(where[-1] + 1), atol=1e-8)


@pytest.mark.parametrize("k", [2, 100])
def test_a_cut_pair_gives_the_canonical_first_member(k):
    cut, whole = solve(5, k), solve(5, k + 1)
    assert cut.symmetries[-1] in ("++2", "+-2")
    assert np.allclose(cut.psi(k), whole.psi(k), atol=1e-9)


@pytest.mark.parametrize("bc", BOTH)
@pytest.mark.parametrize(
    ("level", "k"), [(2, 7), (3, 40), (4, 90), pytest.param(5, 300, marks=pytest.mark.slow)]
)
@pytest.mark.exhaustive
def test_modes_keep_their_sign_on_the_next_level(level, k, bc):
    coarse, fine = solved(level, k, bc), solved(level + 1, k + 40, bc)
    shared = fine.grid.index(3 * coarse.grid.lattice)
    for label in set(coarse.symmetries):
        ours, theirs = (np.flatnonzero(np.array(m.symmetries) == label) + 1 for m in (coarse, fine))
        assert all(
            coarse.psi(i) @ fine.psi(j)[shared] > 0 for i, j in zip(ours, theirs, strict=False)
        )
    assert fine.psi(1).min() > 0


def test_symmetry_is_exact():
    modes = solve(5, 24)
    for psi, label in zip(vectors(modes), modes.symmetries, strict=True):
        for g, parity in zip(("sigma", "tau"), label, strict=False):
            assert np.array_equal(symmetry.act(g, psi), psi if parity == "+" else -psi)


def test_all_eigenvectors_at_once(monkeypatch):
    modes = solve(5, 120)
    vectors = modes.eigenvectors
    assert vectors.shape == (11605, 120)
    assert np.allclose(laplacian(modes.grid) @ vectors, vectors * modes.eigenvalues, atol=1e-5)
    monkeypatch.setattr("snowlib._support.machine.available_memory", lambda: 1e6)
    with pytest.raises(MemoryError, match="one at a time"):
        _ = modes.eigenvectors


def test_constant_neumann_mode():
    modes = solve(5, 1, "neumann")
    assert modes.eigenvalues[0] == 0
    assert np.ptp(modes.psi(1)) == 0


def test_same_bits_in_another_process_which_imports_no_graphics():
    code = (
        "import sys, snowlib; sys.stdout.buffer.write(snowlib.solve(5, 9).psi(9).tobytes());"
        "assert not {'matplotlib', 'ipywidgets'} & set(sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
    assert done.stdout == solve(5, 9).psi(9).tobytes()
    assert done.stderr == b""


@pytest.mark.slow
def test_a_solve_a_fit_and_a_plot_load_only_the_core():
    code = (
        "import sys, snowlib; from snowlib import plot;"
        "plot.contour(snowlib.solve(4, 3, method='arpack'), k=2);"
        "snowlib.richardson(1); snowlib.richardson(1, kind='lnr');"
        "print(*sys.modules)"
    )
    command = [sys.executable, "-c", code]
    loaded = subprocess.run(command, capture_output=True, check=True, text=True).stdout.split()
    packages = {name.split(".")[1] for name in loaded if name.startswith("snowlib.")}
    assert {"solvers", "extrapolation", "plot"} <= packages
    assert not packages & {"_selfsimilar", "fractal", "proof", "drums", "gnga", "explorer"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"k": 0}, "k must be an integer 1, 2"),
        ({"level": 5, "k": 0}, "from 1 to 11605"),
        ({"level": 2, "k": 14}, "from 1 to 13"),
        ({"bc": "periodic"}, "'dirichlet', 'neumann'"),
        ({"kind": "square"}, "'nss', 'lnr'"),
        ({"method": "lobpcg"}, "'symmetry', 'arpack'"),
        ({"symmetry": "++"}, "'--1'"),
        ({"level": 2, "symmetry": "--1"}, "no mode of type --1"),
        ({"level": 2, "k": 4, "symmetry": "++1"}, "from 1 to 3"),
        ({"level": 7, "k": 900_000}, r"needs about \S+ GB.*lower the level or k"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        solve(**arguments)


@pytest.mark.parametrize("k", [0, 4, -1, 1.0])
def test_psi_is_numbered_from_1(k):
    with pytest.raises(ValueError, match="from 1 to 3"):
        solve(2, 3).psi(k)


@pytest.mark.parametrize("kind", ["nss", "lnr"])
def test_every_mode_of_a_type_can_be_asked_for_and_no_more(kind):
    whole = solve(3, len(Grid(3, kind)), kind=kind)
    for label in symmetry.TYPES:
        count = whole.symmetries.count(label)
        assert len(solve(3, count, kind=kind, symmetry=label)) == count
        with pytest.raises(ValueError, match=f"from 1 to {count} "):
            solve(3, count + 1, kind=kind, symmetry=label)


@pytest.mark.parametrize("options", [{}, {"symmetry": "--1"}, {"method": "arpack"}], ids=str)
def test_a_refusal_comes_before_any_allocation(monkeypatch, options):
    monkeypatch.setattr("snowlib._support.machine.available_memory", lambda: 1.5e9)
    monkeypatch.setattr("snowlib.geometry.interior", lambda *_: pytest.fail("built a grid"))
    with pytest.raises(MemoryError, match="eigenvalues at level 8 needs about"):
        solve(8, 24, **options)
