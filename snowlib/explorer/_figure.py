"""A picture by matplotlib: for files, and for readers who have no kernel.

A function on a mesh is drawn on its triangles, as by `plot.contour`. One on a grid is drawn from a
raster of the viewport, so that a close-up can have finer values than the grid's.
"""

import io
import math
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from .._support.types import Floats
from ..grid import Grid, _mesh
from ..grid._mesh import Mesh
from ..modes._symmetric import samples_needed
from ..plot import _contours, _raster, _surface
from ._picture import Picture, Viewport, origin_and_scale
from ._style import CLOSE_UP_CONTOURS, COLOUR_MAP, TINTS

_NODAL_LINE: dict[str, Any] = {"colors": "black", "linewidths": 1.2}
#: How an image is resampled, if it has fewer pixels than the figure, and if it may have more.
_SMOOTH: dict[str, Any] = {"interpolation": "bilinear"}
_BLENDED: dict[str, Any] = {"interpolation": "hanning", "interpolation_stage": "rgba"}
#: The side of the raster in pixels, for print and for the screen, unless the waves need more.
_PRINT_SIDE = 700
_SCREEN_SIDE = 420
#: A surface is drawn from the first of these grids that follows its waves, or from its own.
_SURFACE_LEVELS = (5, 6)


def draw(
    picture: Picture, view: str, viewport: Viewport, file_format: str = "png", title: str = ""
) -> bytes:
    """A bare picture of 560 pixels or, given a title, a figure for print."""
    for_print = bool(title)
    figure = Figure(figsize=(5.6, 5.6))
    projection = "3d" if view == "surface" else None
    if for_print:
        figure.set_layout_engine("constrained")
        ax = figure.add_subplot(projection=projection)
    else:
        figure.set_layout_engine("none")
        ax = figure.add_axes((0, 0, 1, 1), projection=projection)

    if view == "surface":
        _draw_surface(ax, picture)
    else:
        if isinstance(picture.region, Mesh):
            colour_scale = _draw_triangles(ax, picture, picture.region, view, viewport)
        else:
            side = _PRINT_SIDE if for_print else _SCREEN_SIDE
            colour_scale = _draw_raster(ax, picture, view, viewport, side)
        _contours.frame(ax, _box(picture, viewport), margin=0)
        if for_print and colour_scale is not None:
            figure.colorbar(colour_scale, shrink=0.7, label="$u$")
    ax.set_title(title)

    file = io.BytesIO()
    figure.savefig(file, format=file_format, dpi=400 if for_print else 100)
    return file.getvalue()


def _region_colours(view: str) -> tuple[str, str]:
    """The colours of the negative and of the positive regions."""
    return ("black", "white") if view == "paper" else (TINTS["negative"], TINTS["positive"])


def _draw_surface(ax: Axes, picture: Picture) -> None:
    if isinstance(picture.region, Mesh):
        _surface.draw(ax, picture.region, picture.u)
        return
    fine = picture.region
    coarse = _grid_for_surface(fine, picture.eigenvalue or 0)
    u = picture.u[fine.index(3 ** (fine.level - coarse.level) * coarse.lattice)]
    mesh = _mesh.mesh(coarse)
    _surface.draw(ax, mesh, mesh.values(u, picture.bc))


def _grid_for_surface(own: Grid, eigenvalue: float) -> Grid:
    for grid in map(Grid, _SURFACE_LEVELS):
        if own.level <= grid.level:
            return own
        if samples_needed(eigenvalue, grid.h) <= 1:
            return grid
    raise ValueError("this mode has too many waves for a graph; choose a flat view")


def _draw_triangles(
    ax: Axes, picture: Picture, mesh: Mesh, view: str, viewport: Viewport
) -> ScalarMappable | None:
    """Draw a flat view of a function on a mesh, and return its colour scale if it has one."""
    z = picture.u
    top = _contours.amplitude(z)
    negative, positive = _region_colours(view)
    triangles = _contours.triangulation(mesh)
    boundary = _contours.boundary_path(mesh.rings)

    _contours.fill_region(ax, boundary, positive)
    colour_scale = None
    if view == "colour":
        colour_scale = ax.tripcolor(
            triangles, z, shading="gouraud", rasterized=True, cmap=COLOUR_MAP, vmin=-top, vmax=top
        )
    else:
        _contours.fill_negative(ax, triangles, z, negative)
        _contours.fill_zero(ax, triangles, z)
    if view == "nodal" and z.min() < 0 < z.max():
        ax.tricontour(triangles, z, [0], **_NODAL_LINE)
    if view == "paper":
        _, scale = origin_and_scale(mesh)
        offsets = np.abs(mesh.nodes - _box(picture, viewport).mean(axis=1))
        visible = z[(offsets < scale * viewport.half_width).all(axis=1)]
        levels = _contour_levels(z, visible, len(picture.dots), viewport)
        _contours.draw_contours(partial(ax.tricontour, triangles), z, levels)
        _contours.draw_dots(ax, picture.dots)
    _contours.draw_boundary(ax, boundary)
    return colour_scale


def _draw_raster(
    ax: Axes, picture: Picture, view: str, viewport: Viewport, side: int
) -> ScalarMappable | None:
    """Draw a flat view of a function on a grid, and return its colour scale if it has one."""
    needed = math.ceil(samples_needed(picture.eigenvalue or 0, 2 * viewport.half_width))
    has_room_for_lines = needed <= side
    side = max(side, needed)
    z = picture.raster(viewport, side)[::-1]  # y now increases with the row
    low, high = _box(picture, viewport).T
    x, y = np.linspace(low, high, 2 * side + 1)[1::2].T  # the centres of the pixels
    top = _contours.amplitude(z)
    negative, positive = _region_colours(view)
    centre = np.array([viewport.x, viewport.y])
    outline = _raster.visible_outline(picture.level or 0, centre, viewport.half_width)
    boundary = _contours.boundary_path([outline])

    _contours.fill_region(ax, boundary, positive)
    colour_scale = None
    image = partial(ax.imshow, z, origin="lower", extent=(x[0], x[-1], y[0], y[-1]))
    if view == "colour":
        look = _SMOOTH if has_room_for_lines else _BLENDED
        colour_scale = image(cmap=COLOUR_MAP, vmin=-top, vmax=top, **look)
    elif has_room_for_lines:
        hair = _contours.HAIR * top
        ax.contourf(x, y, z, [-2 * top, -hair, hair], colors=[negative, _contours.GREY])
    else:
        image(cmap=ListedColormap([negative, positive]), vmin=-top, vmax=top, **_BLENDED)
    if view == "nodal" and has_room_for_lines and z.min() < 0 < z.max():
        ax.contour(x, y, z, [0], **_NODAL_LINE)
    if view == "paper" and has_room_for_lines:
        levels = _contour_levels(z, z, len(picture.dots), viewport)
        _contours.draw_contours(partial(ax.contour, x, y), z, levels)
        _contours.draw_dots(ax, picture.dots)
    line = _contours.draw_boundary(ax, boundary)
    for layer in [*ax.collections, *ax.images]:  # the raster goes on beyond the boundary
        layer.set_clip_path(line)
    return colour_scale


def _box(picture: Picture, viewport: Viewport) -> Floats:
    """(2, 2): the ranges of x and y on show, in the region's own coordinates."""
    origin, scale = origin_and_scale(picture.region)
    centre = np.array([[viewport.x], [viewport.y]])
    half_widths = np.array([-viewport.half_width, viewport.half_width])
    return origin[:, None] + scale * (centre + half_widths)


def _contour_levels(z: Floats, visible: Floats, extrema: int, viewport: Viewport) -> Floats:
    """The paper's contour levels or, in a close-up, closer ones that suit the visible values."""
    if viewport.is_close_up and extrema > 0 and visible.size > 0:
        spread = np.ptp(visible)
        if spread > 1e-6 * np.abs(visible).max():  # or the contours would show only noise
            step = spread / CLOSE_UP_CONTOURS
            return step * np.arange(visible.min() // step, visible.max() / step)
    return _contours.contour_levels(z, extrema)
