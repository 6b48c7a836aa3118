"""Notebook 4."""

from collections.abc import Mapping

import numpy as np
from matplotlib import pyplot as plt
from matplotlib.patches import Rectangle

from .. import plot, symmetry
from .._support.types import Floats
from ..grid import Grid
from ..tables import Table
from ._look import panels, shade


def ring_waves(waves: Mapping[str, Floats]) -> None:
    """Functions on the 13-point grid."""
    x, y = Grid(2).points.T
    for ax, (name, u) in zip(panels(len(waves), 2.3), waves.items(), strict=True):
        plot.outline(2, ax).set_title(name)
        ax.scatter(x, y, 110, u, cmap="RdBu_r", vmin=-1.2, vmax=1.2, edgecolors="0.4", lw=0.5)
    plt.show()


def table_4() -> Table:
    """The canonical matrices, with rows parted by semicolons."""

    def pretty(matrix: Floats) -> str:
        names = {0: "0", 0.5: "1/2", 0.87: "√3/2", 1: "1"}
        rows = [", ".join("-" * bool(v < 0) + names[round(abs(v), 2)] for v in r) for r in matrix]
        return rows[0] if len(rows) == 1 else f"[{'; '.join(rows)}]"

    words = ("rho", "sigma", "tau")
    rows = [(i, *(pretty(symmetry.representation(i, g)) for g in words)) for i in range(1, 7)]
    return Table("Table 4: irreducible representations", ["i", "Γ(ρ)", "Γ(σ)", "Γ(τ)"], rows)


def projections(u: Floats, parts: Mapping[str, Floats]) -> None:
    """A function beside its eight parts, all on one colour scale."""
    layout = [["u", "u", *list(parts)[:4]], ["u", "u", *list(parts)[4:]]]
    figure, axes = plt.subplot_mosaic(layout, figsize=(10, 3.9))  # type: ignore[arg-type]
    for name, part in {"u": u, **parts}.items():
        picture = shade(part, axes[name], np.abs(u).max() / 4)
        axes[name].set_title("$u$, the sum of the eight" if name == "u" else f"$V_{{{name}}}$")
    figure.colorbar(picture, ax=list(axes.values()), shrink=0.8, extend="max")
    plt.show()


def blocks(matrix: Floats, bases: Mapping[str, Floats]) -> None:
    """The nonzero entries of a matrix, before and after a change to these orthonormal columns."""
    basis, (left, right) = np.hstack(list(bases.values())), panels(2, 4.8)
    for ax, entries in ((left, matrix), (right, basis.T @ matrix @ basis)):
        ax.imshow(np.abs(entries) > 1e-10 * np.abs(matrix).max(), cmap="Blues", vmax=1.3)
        ax.spines[:].set_visible(True)
    left.set(title="$L$, point by point", xlabel="column", ylabel="row")
    sizes = np.array([columns.shape[1] for columns in bases.values()])
    for end, size in zip(np.cumsum(sizes), sizes, strict=True):
        right.add_patch(Rectangle((end - size - 0.5,) * 2, size, size, fc="#E69F0030", ec="C1"))
    middles = np.cumsum(sizes) - (sizes + 1) / 2
    right.set_yticks(middles, [f"$V_{{{label}}}$" for label in bases])
    right.set_xticks(middles, map(str, sizes))
    right.set(title="$Q^T L Q$, space by space", xlabel="size of the block")
    plt.show()
