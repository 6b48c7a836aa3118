"""`drums.solve` against plain ARPACK and against scikit-fem."""

import numpy as np
from scipy import special
from timing import fresh, verdict

from snowlib.tables import Table

SETUP = "from snowlib import drums"
KOCH = "drums.solve(drums.quadratic_koch({}), {}, h=1 / {}, lattice='square', ghosts='zero')"
# A user's own matrix is this one.
MATRIX = f"{SETUP}; L = {KOCH.format(4, 1, 512)}._stencil.matrix.tocsc() * 512**2"

rows = []
for k, target in ((10, 3), (300, 6)):
    peer = fresh(f"result = np.sort(eigsh(L, {k}, sigma=0)[0])", MATRIX)
    ours = fresh(
        f"result = {KOCH.format(4, k, 512)}.eigenvalues", SETUP, repeats=3 if k < 99 else 1
    )
    assert np.allclose(ours.result, peer.result, rtol=1e-9)
    rows.append((k, peer.seconds, ours.seconds, *verdict(peer.seconds / ours.seconds, target)))
print(
    Table("Level 4, h = 1/512", ["k", "eigsh s", "drums s", "ratio", "target"], rows, ".1f"),
    flush=True,
)
run = fresh(f"result = len({KOCH.format(5, 10, 2048)}.weights)", SETUP)
print(
    f"Level 5: {run.result} unknowns, {run.seconds:.0f} s, {run.gigabytes:.1f} GB (target 12)",
    flush=True,
)

FEM = """
basis = skfem.Basis({}, skfem.ElementTriP2())
K, M = (form.assemble(basis) for form in (laplace, mass))
K, M = skfem.condense(K, M, D=basis.get_dofs(), expand=False)
result = np.sort(eigsh(K, 5, M, sigma=0)[0])
"""
CASES = {
    "disc": (
        np.sort([z**2 for m in range(-2, 3) for z in special.jn_zeros(abs(m), 1)]),
        "drums.Region(lambda x: (x**2).sum(-1) - 1, [(-1, 1)] * 2)",
        "skfem.MeshTri2.init_circle({})",
    ),
    "L-shape": (  # Trefethen and Betcke
        np.array(
            [9.6397238440219, 15.197251926454, 2 * np.pi**2, 29.521481114145, 31.912635957138]
        ),
        "[(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]",
        "skfem.MeshTri.init_lshaped().refined({})",
    ),
}
lines = []
for name, (true, region, mesh) in CASES.items():
    runs = {
        f"drums, h = {h}": fresh(f"result = drums.solve({region}, 5, h={h}).eigenvalues", SETUP)
        for h in (0.02, 0.005)
    }
    imports = "import skfem; from skfem.models import laplace, mass"
    runs |= {
        f"quadratic elements, refined {n} times": fresh(FEM.format(mesh.format(n)), imports)
        for n in (4, 6)
    }
    lines += [
        (name, how, -np.log10(np.abs(r.result / true - 1).max()), r.seconds)
        for how, r in runs.items()
    ]
print(Table("The first five Dirichlet modes", ["", "method", "digits", "seconds"], lines, ".2f"))
