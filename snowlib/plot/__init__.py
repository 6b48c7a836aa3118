"""Pictures of grid functions. Each function draws on `ax`, or on a new figure, and returns it."""

from collections.abc import Mapping
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import pyplot as plt
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from matplotlib.rcsetup import cycler
from matplotlib.tri import Triangulation
from numpy.typing import ArrayLike

from .. import geometry
from .._support import checks
from .._support.types import Floats
from ..grid import Grid, as_function
from . import _extrema, _mesh

__all__ = ["contour", "extrema", "gallery", "outline", "surface", "use_style"]

_REACH = 1.02 * geometry.RADIUS


def use_style() -> None:
    """Give matplotlib the notebooks' look, with Okabe and Ito's colour-blind-safe colours."""
    colours = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
    mpl.rc("axes", prop_cycle=cycler(color=colours), titlesize="medium")
    mpl.rc("axes.spines", top=False, right=False)
    mpl.rc("axes.formatter", useoffset=False)
    mpl.rc("figure", figsize=(6.4, 4), dpi=110)
    mpl.rc("figure.constrained_layout", use=True)
    mpl.rc("legend", frameon=False)
    mpl.rc("lines", markersize=4.5)


def outline(level: int, ax: Axes | None = None, **style: Any) -> Axes:
    """The level's polygon on bare, equal axes. `style` goes to matplotlib's `Polygon`."""
    vertices = geometry.outline(level)
    ax = ax or plt.subplots(figsize=(4.5, 4.5))[1]
    look: dict[str, Any] = {
        "facecolor": "none",
        "edgecolor": "black",
        "linewidth": 0.6,
        "joinstyle": "round",
    }
    ax.add_artist(Polygon(vertices, **look | mpl.cbook.normalize_kwargs(style, Polygon)))
    ax.set(xlim=(-_REACH, _REACH), ylim=(-_REACH, _REACH), aspect="equal")
    ax.set_axis_off()
    return ax


def extrema(u: ArrayLike, fit: bool = True) -> Floats:
    """The contour plot's dots, as (m, 3) rows x, y, u.

    Each is the extremum of the quadratic fitted to an extreme grid value and its six neighbors.
    With `fit=False` it is the grid point itself. So it is at the edge of the grid, where a Neumann
    mode peaks in every tiny bump, and only the highest peak of each neighborhood is listed.
    """
    return _extrema.extrema(*as_function(u), fit)


def _condition(grid: Grid, bc: str | None) -> str | None:
    bc = None if bc is None else checks.condition(bc)
    return "dirichlet" if grid.kind == "lnr" else bc


def _triangulated(grid: Grid, u: Floats, bc: str | None) -> tuple[Triangulation, Floats]:
    mesh = _mesh.mesh(grid)
    x, y = mesh.nodes.T
    return Triangulation(x, y, mesh.triangles), mesh.values(_extrema.denoised(u), bc)


def contour(u: ArrayLike, ax: Axes | None = None, *, bc: str | None = None) -> Axes:
    """The paper's contour plot: black where u < 0, equally spaced contours, a dot at each extremum.

    Where u is exactly zero on a whole triangle, it is grey.

    The grid is read from the length of u. With `bc="dirichlet"`, u falls to zero over the last
    half step to the outline; otherwise it stays level. That shows only on coarse grids.
    """
    grid, values = as_function(u)
    values, bc = values / (np.abs(values).max() or 1), _condition(grid, bc)
    triangles, z = _triangulated(grid, values, bc)
    dots = _extrema.extrema(grid, values, bc=bc)
    spacing, lines = _extrema.contours(values, len(dots))

    ax = outline(grid.level, ax, facecolor="white", edgecolor="none", zorder=0)
    if z.min() < 0:
        ax.tricontourf(triangles, z, levels=[-2, -1e-30], colors="black", antialiased=True)
    if (flat := triangles.triangles[~z[triangles.triangles].any(axis=1)]).size:
        corners = np.stack([triangles.x[flat], triangles.y[flat]], axis=2)
        ax.add_collection(
            PolyCollection(list(corners), color="0.5", linewidth=0.2, antialiased=False),
            autolim=False,
        )
    for sign, colour, ground in ((1, "black", "white"), (-1, "white", "black")):
        levels = np.sort(sign * spacing * np.arange(1, lines + 1))
        if (levels := levels[(z.min() < levels) & (levels < z.max())]).size:
            ax.tricontour(triangles, z, levels, colors=colour, linewidths=0.5, linestyles="solid")
        x, y, _ = dots[(dots[:, 2] >= 0) == (sign > 0)].T
        ax.plot(x, y, "o", color=colour, markersize=2.8, mec=ground, mew=0.5, zorder=3)
    return outline(grid.level, ax, linewidth=0.4, zorder=2.5)


def surface(u: ArrayLike, ax: Axes | None = None, *, bc: str | None = None) -> Axes:
    """The graph of u. An `ax` must have `projection="3d"`; `bc` is as for `contour`."""
    grid, values = as_function(u)
    triangles, z = _triangulated(grid, values, _condition(grid, bc))
    space: Any = ax or plt.figure(figsize=(5.5, 4.5)).add_subplot(projection="3d")
    if space.name != "3d":
        raise ValueError("surface needs 3-D axes: fig.add_subplot(projection='3d')")
    top, coarse = np.abs(z).max() or 1, len(grid) < 2000
    edges = {"edgecolor": "0.25", "linewidth": 0.15} if coarse else {"antialiased": False}
    space.plot_trisurf(triangles, z, cmap="RdBu_r", vmin=-top, vmax=top, **edges)
    space.set(xlim=(-_REACH, _REACH), ylim=(-_REACH, _REACH), xlabel="$x$", ylabel="$y$")
    space.set_box_aspect((1, 1, 0.6), zoom=0.92)
    space.locator_params(nbins=4)
    return space


def gallery(pictures: Mapping[str, ArrayLike], columns: int = 4, bc: str | None = None) -> Figure:
    """A figure of contour plots, from titles to vectors."""
    columns = checks.integer("columns", columns)
    if not pictures:
        raise ValueError("a gallery needs at least one picture, as {title: vector}")
    rows = -(-len(pictures) // columns)
    size = (2.4 * columns, 2.65 * rows)
    figure, axes = plt.subplots(rows, columns, figsize=size, squeeze=False, layout="constrained")
    for ax in axes.flat:
        ax.set_axis_off()
    for ax, (title, u) in zip(axes.flat, pictures.items(), strict=False):
        contour(u, ax, bc=bc).set_title(title)
    return figure
