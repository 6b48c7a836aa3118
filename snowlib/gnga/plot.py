"""Pictures of the symmetry types, of a bifurcation diagram, and of one branch."""

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib import pyplot as plt
from matplotlib.axes import Axes

from ._diagram import Branch, Diagram
from ._isotropy import isotropy_types
from ._slider import BranchSlider

__all__ = ["BranchSlider", "bifurcations", "digraph", "typeset"]


def typeset(symmetry: str) -> str:
    """A type's name in LaTeX, for a title."""
    for word in ("rho", "sigma", "tau"):
        symmetry = symmetry.replace(word, "\\" + word)
    return rf"$\langle {symmetry[1:-1].replace('-', '{-}')}\rangle$"


def digraph(ax: Axes | None = None) -> Axes:
    """The symmetry types by the order of their group, with an arrow for each way to break one."""
    ax = ax or plt.subplots(figsize=(11, 7))[1]
    types = isotropy_types().values()
    arrows = [(t.name, d, b.dimension) for t in types for b in t.breakings for d in b.daughters]
    rows = defaultdict(list)
    for t in types:
        rows[len(t.elements)].append(t.name)
    at: dict[str, tuple[float, float]] = {}
    for depth, names in enumerate(rows.values()):  # each type goes under its parents
        names.sort(key=lambda n: np.mean([at[a][0] for a, b, _ in arrows if b == n] or [0]))
        at |= {n: ((i + 0.5) / len(names), -depth) for i, n in enumerate(names)}
    box = {"boxstyle": "round", "facecolor": "white", "edgecolor": "0.3"}
    labels = {n: ax.text(*at[n], typeset(n), ha="center", va="center", bbox=box) for n in at}
    for parent, daughter, dimension in dict.fromkeys(arrows):
        ends = {
            "patchA": labels[parent].get_bbox_patch(),
            "patchB": labels[daughter].get_bbox_patch(),
        }
        look = {"arrowstyle": "-|>", "color": f"C{dimension - 1}", "linewidth": 0.8}
        bend = {"connectionstyle": f"arc3,rad={0.08 * (dimension - 1)}"}
        ax.annotate("", at[daughter], at[parent], arrowprops=ends | look | bend, zorder=1)
    for dimension in (1, 2):
        ax.plot([], [], color=f"C{dimension - 1}", label=f"kernel of dimension {dimension}")
    ax.legend(loc="upper left")
    ax.set(xlim=(0, 1), ylim=(0.6 - len(rows), 0.4), xticks=[], ylabel="order of the group")
    ax.set_yticks(-np.arange(len(rows)), map(str, rows))
    ax.spines[:].set_visible(False)
    return ax


def bifurcations(diagram: Diagram, ax: Axes | None = None) -> Axes:
    """The norm of u against λ, with a dot at each bifurcation that a drawn branch leaves."""
    ax = ax or plt.subplots(figsize=(9, 5.5))[1]
    kinds = ["$u = 0$", "primary", "secondary", "later"]
    for branch in diagram.branches:
        depth = min(_depth(branch), 3)
        points = [*([branch.origin.solution] if branch.origin else []), *branch.solutions]
        lam, norm = np.array([(s.lam, s.norm) for s in points]).T
        look: dict[str, Any] = {"color": ("black", "C0", "C1", "C2")[depth], "zorder": 6 - depth}
        ax.plot(lam, norm, linewidth=(1.5, 1.3, 0.9, 0.6)[depth], label=kinds[depth], **look)
        ax.plot(lam[: depth > 0], norm[: depth > 0], "o", markersize=2.5, **look)
        kinds[depth] = ""
    starts = [branch.origin.solution.lam for branch in diagram.branches if branch.origin]
    ax.set_xlim(diagram.branches[0].solutions[0].lam, 1.03 * max(starts) if starts else None)
    ax.set(xlabel=r"$\lambda$", ylabel=r"$\|u\|_2$")
    ax.legend()
    return ax


def _depth(branch: Branch) -> int:
    return 1 + _depth(branch.parent) if branch.parent else 0
