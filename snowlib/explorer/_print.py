"""A picture by matplotlib: for files, and for readers who have no kernel."""

import io
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from .. import geometry, plot
from .._support.types import Floats
from ..grid import Grid
from ..plot import _extrema
from ._picture import WHOLE, Picture, Sight


def draw(picture: Picture, view: str, sight: Sight, kind: str = "png", title: str = "") -> bytes:
    """A bare picture of 560 pixels or, given a title, a figure for print."""
    figure = Figure(figsize=(5.6, 5.6))
    figure.set_layout_engine("constrained" if title else "none")
    options: dict[str, Any] = {"projection": "3d"} if view == "surface" else {}
    ax = figure.add_subplot(**options) if title else figure.add_axes((0, 0, 1, 1), **options)
    if view == "surface":
        coarse = Grid(min(picture.grid.level, 5))
        ratio = 3 ** (picture.grid.level - coarse.level)
        plot.surface(picture.u[picture.grid.index(ratio * coarse.lattice)], ax, bc=picture.bc)
    else:
        _flat(picture, view, sight, ax, 700 if title else 420)
    if title:
        ax.set_title(title)
        if view == "colour":
            figure.colorbar(ax.images[0], shrink=0.7, label="$u$")
    figure.savefig(out := io.BytesIO(), format=kind, dpi=400 if title else 100)
    return out.getvalue()


def _flat(picture: Picture, view: str, sight: Sight, ax: Axes, side: int) -> None:
    u, (x, y, half) = picture.raster(sight, side), sight
    box, close = (x - half, x + half, y - half, y + half), half < WHOLE[2] / 2
    top = float(np.abs(u).max()) or 1.0
    xs, ys = np.linspace(*box[:2], 2 * side + 1)[1::2], np.linspace(*box[2:], 2 * side + 1)[-2::-2]
    if view == "colour":
        ax.imshow(u, "RdBu_r", vmin=-top, vmax=top, extent=box, interpolation="bilinear")
    else:
        tints = ("black", "0.5", "white") if view == "paper" else ("#d6e6f4", "0.5", "#fde4d6")
        ax.contourf(xs, ys, u, [-2 * top, -1e-30, 1e-30, 2 * top], colors=tints)
    if view == "nodal" and u.min() < 0 < u.max():
        ax.contour(xs, ys, u, [0], colors="black", linewidths=1.2)
    if view == "paper":
        step, lines = _extrema.contours(u, len(picture.dots))
        heights = step * np.arange(-lines, lines + 1)
        if close and lines and np.ptp(u) > 1e-6 * top:  # a close-up needs closer contours
            step = float(np.ptp(u)) / 12.3
            heights = step * np.arange(u.min() // step, u.max() / step)
        for sign, colour, ground in ((1, "black", "white"), (-1, "white", "black")):
            levels = heights[(sign * heights > 0) & (u.min() < heights) & (heights < u.max())]
            if levels.size:
                ax.contour(xs, ys, u, levels, colors=colour, linewidths=0.5, linestyles="solid")
            dots = picture.dots[(picture.dots[:, 2] >= 0) == (sign > 0)]
            ax.plot(*dots.T[:2], "o", color=colour, markersize=3.5, mec=ground, mew=0.5, zorder=3)
    rim = Polygon(_outline(picture.level, sight), fill=False, linewidth=0.4, zorder=2.5, snap=False)
    ax.add_artist(rim)
    for layer in (*ax.images, *ax.collections):
        layer.set_clip_path(rim)
    ax.set(xlim=box[:2], ylim=box[2:], aspect="equal")
    ax.set_axis_off()


def _outline(level: float, sight: Sight) -> Floats:
    """The polygon, with only the edges in sight refined, and those only as far as can be seen."""
    z, centre = geometry.outline(0) @ [1, 1j], complex(*sight[:2])
    for depth in range(int(min(level, np.log(700 / sight[2]) / np.log(3)))):
        third = (np.roll(z, -1) - z) / 3
        near = (abs(z - centre) < 1.5 * sight[2] + 3.0**-depth) & (
            abs(third) < 2 / 3 ** (depth + 1)
        )
        bump = z + third * (1 + np.exp(-1j * np.pi / 3))
        z = np.column_stack([z, z + third, bump, z + 2 * third])[
            near[:, None] | (np.arange(4) == 0)
        ]
    return np.column_stack([z.real, z.imag])
