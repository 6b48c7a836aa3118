"""The pictures that fill one axes."""

from numbers import Integral
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import pyplot as plt
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, ListedColormap
from matplotlib.patches import Polygon
from numpy.typing import ArrayLike

from .. import geometry
from .._support import checks
from .._support.types import Floats
from ..grid import _mesh, as_function
from ..modes._family import (
    AnyModes,
    Function,
    MeshValues,
    dimension,
    field_values,
    values_at,
)
from ..modes._symmetric import SnowflakeModes, samples_of
from . import _colours, _contours, _extrema, _raster, _surface
from ._subject import at_nodes, function_and_title, is_high, slice_name, title_of

#: Above this λ, the triangles that a true mode's graph needs are too many to draw.
_HIGHEST_SURFACE = 3e5


def outline(level: int, ax: Axes | None = None, **style: Any) -> Axes:
    """Draw a level's polygon on bare, equal axes.

    Parameters
    ----------
    level : int
        0, 1, 2, ...
    ax : Axes, optional
        Where to draw; by default, on a new figure.
    **style
        For matplotlib's `Polygon`.

    Returns
    -------
    Axes
    """
    vertices = geometry.outline(level)
    if ax is None:
        _, ax = plt.subplots(figsize=(4.5, 4.5))
    look: dict[str, Any] = {
        "facecolor": "none",
        "edgecolor": "black",
        "linewidth": 0.6,
        "joinstyle": "round",
    }
    look |= mpl.cbook.normalize_kwargs(style, Polygon)
    ax.add_artist(Polygon(vertices, **look))
    _contours.frame(ax, geometry.RADIUS * np.array([[-1, 1], [-1, 1]]))
    return ax


def extrema(u: ArrayLike, fit: bool = True) -> Floats:
    """The contour plot's dots.

    At the boundary a Neumann mode peaks in every tiny bump, and only the highest peak of
    each neighborhood is listed, at its grid point.

    Parameters
    ----------
    u : array_like, shape (N,)
        A value for each point of a grid.
    fit : bool
        True for the extremum of the quadratic that is fitted to an extreme grid value and its six
        neighbors; False for the grid point itself.

    Returns
    -------
    ndarray, shape (m, 3)
        Rows x, y, u.

    Raises
    ------
    ValueError
        If no grid has N points.
    """
    grid, values = as_function(u)
    return _extrema.extrema(_mesh.lattice_points(grid), values, fit)


def contour(
    u: AnyModes | ArrayLike,
    ax: Axes | None = None,
    *,
    bc: str | None = None,
    k: int | None = None,
    at: ArrayLike | None = None,
) -> Axes:
    """The paper's contour plot: black where u < 0, equally spaced contours, a dot at each extremum.

    With over 500 extrema, the contours and the dots would hide the regions, and are left out.
    A true mode above λ = 25,000 is drawn from the function itself, as by `field`.

    Parameters
    ----------
    u : modes of any kind, or array_like of shape (N,)
        A vector's grid is read from its length. One that is plainly in another order is refused.
    ax : Axes, optional
        Where to draw; by default, on a new figure.
    bc : {"dirichlet", "neumann"}, optional
        With "dirichlet", a vector falls to zero over the last half step to the outline, and
        otherwise it stays level. That shows only on coarse grids. Modes know their own.
    k : int, optional
        The mode's number; by default that of the first.
    at : array_like, shape (d - 2,), optional
        Beyond the plane, the other coordinates of the slice; by default it goes through the peak.

    Returns
    -------
    Axes

    Raises
    ------
    ValueError
        If there is no such mode, no grid has N points, or the slice misses the region.

    Examples
    --------
    >>> import snowlib
    >>> ax = snowlib.plot.contour(snowlib.solve(level=3, k=6), k=6)
    """
    if isinstance(ax, Integral):
        raise TypeError(f"name the mode, as in contour(modes, k={ax})")
    if isinstance(u, AnyModes) and dimension(u) == 1:
        return _curve(u, u.first if k is None else k, ax)
    if is_high(u, k, at):
        ax = ax or plt.subplots(figsize=(4.5, 4.5))[1]
        return as_image(u, k, ax, bc, ListedColormap(["black", "white"]))
    function, title = function_and_title(u, k, bc, at)

    z = at_nodes(function)
    dots = _dots(function, z)
    if at is None:
        levels = _contours.contour_levels(z, len(dots))
    else:  # all slices of a mode have the contour levels of the one through its peak
        peak_slice, _ = function_and_title(u, k, bc, at=None)
        peak_z = at_nodes(peak_slice)
        levels = _contours.contour_levels(peak_z, len(_dots(peak_slice, peak_z)))

    if ax is None:
        _, ax = plt.subplots(figsize=(4.5, 4.5))
    _contours.draw(ax, function.mesh, z, levels, dots)
    _contours.frame(ax, function.mesh.lattice_points.box)
    if title:
        ax.set_title(title)
    return ax


def _dots(function: MeshValues, z: Floats) -> Floats:
    """The (m, 3) extrema, from the values z at the nodes. The grid points are the first nodes."""
    lattice = function.mesh.lattice_points
    extrema = _extrema.extrema(lattice, z[: len(lattice.points)], bc=function.bc)
    return _contours.unless_crowded(extrema)


def field(
    u: Function | None = None,
    ax: Axes | None = None,
    *,
    on: AnyModes | None = None,
    k: int | None = None,
    cmap: str | Colormap | None = None,
    vmin: float | None = None,
    vmax: float | None = None,
    at: ArrayLike | None = None,
    colorbar: bool = True,
) -> Axes:
    """Any function, or one mode, in colour out to the region's outline.

    A true mode is drawn from the function itself, with at least four samples to a wavelength. It is
    sampled anew for the axes' limits, so `ax.set(xlim=..., ylim=...)` gives a close-up.

    Parameters
    ----------
    u : array_like of shape (N,), callable, or float, optional
        The values at `on.points`, or a function or a constant, as for the modes' `expand`.
    ax : Axes, optional
        Where to draw; by default, on a new figure.
    on : modes of any kind, optional
        Without them, u is a vector on a snowflake grid, which is read from its length.
    k : int, optional
        In place of u, the number of the mode of `on` to draw.
    cmap : str or Colormap, optional
        By default, a diverging map if zero is midway between the limits, and else viridis.
    vmin, vmax : float, optional
        The values at the two ends of the map. One that is left out cuts off no value of u. If u has
        both signs, it moves further out where that puts zero in the middle. A true mode's
        limits are those of its values at level 5, and a peak beyond them gets the last colour.
    at : array_like, shape (d - 2,), optional
        Beyond the plane, the other coordinates of the slice; by default it goes through the peak.
    colorbar : bool
        Whether to show a colour bar. Axes that are drawn on again keep the one that they have.

    Returns
    -------
    Axes
        In one dimension it holds the graph of u.

    Raises
    ------
    ValueError
        If u does not have one real and finite value for each point, or there is no such mode.

    Examples
    --------
    >>> import numpy as np, snowlib
    >>> modes = snowlib.solve(level=4, k=1)
    >>> ax = snowlib.plot.field(np.linalg.norm(modes.gradient(1), axis=1), on=modes)
    """
    if isinstance(ax, AnyModes):
        raise TypeError("name the modes, as in field(u, on=modes)")
    if isinstance(u, AnyModes):
        raise TypeError("name the mode to draw, as in field(on=modes, k=1)")
    if on is not None and not isinstance(on, AnyModes):
        raise TypeError(f"on must be modes, from solve, limit or drums.solve; got {on!r}")
    if u is None and on is not None and k is not None:
        return _mode_in_colour(on, k, ax, at, colorbar, cmap=cmap, vmin=vmin, vmax=vmax)
    if u is None or k is not None:
        raise ValueError("give either values or a mode, as in field(u) or field(on=modes, k=1)")

    if on is None:
        if callable(u) or at is not None:
            raise ValueError("this needs the modes' points; give them, as in field(u, on=modes)")
        function, _ = function_and_title(u, None, None, None)
        function = function._replace(bc=None)
    elif dimension(on) == 1:
        return _graph(on, values_at(on.points, u), ax)
    else:
        function = field_values(on, values_at(on.points, u), at)
    return _shaded(function, ax, colorbar, cmap=cmap, vmin=vmin, vmax=vmax)


def _mode_in_colour(
    modes: AnyModes, k: int, ax: Axes | None, at: ArrayLike | None, colorbar: bool, **chosen: Any
) -> Axes:
    if dimension(modes) == 1:
        return _curve(modes, k, ax)
    if not _raster.is_true(modes) or at is not None:
        function, title = function_and_title(modes, k, None, at)
        ax = _shaded(function, ax, colorbar, **chosen)
        ax.set_title(str(title))
        return ax

    scale = _colours.scale(_extrema.denoised(samples_of(modes, k)), **chosen)
    ax = ax or plt.subplots(figsize=(5.2, 4.5))[1]
    image = _raster.ModeImage(ax, modes, k, **scale)
    if colorbar:
        _colours.show_bar(ax, image)
    ax.set_title(title_of(modes, k))
    return ax


def _shaded(function: MeshValues, ax: Axes | None, colorbar: bool, **chosen: Any) -> Axes:
    scale = _colours.scale(_extrema.denoised(function.u), **chosen)
    if ax is None:
        _, ax = plt.subplots(figsize=(5.2, 4.5))
    shading = _colours.draw(ax, function.mesh, at_nodes(function), **scale)
    if colorbar:
        _colours.show_bar(ax, shading)
    if function.rest:
        ax.set_title(slice_name(function.rest))
    return ax


def as_image(
    modes: SnowflakeModes, k: int | None, ax: Axes, bc: str | None, cmap: str | Colormap
) -> Axes:
    """A high true mode, with zero in the middle of the map. It has no last half step to draw."""
    if bc is not None and checks.condition(bc) != modes.bc:
        raise ValueError(f"these are {modes.bc.title()} modes; leave bc out")
    k = modes.first if k is None else k
    return _mode_in_colour(modes, k, ax, at=None, colorbar=False, cmap=cmap, vmin=None, vmax=None)


def surface(
    u: AnyModes | ArrayLike,
    ax: Axes | None = None,
    *,
    bc: str | None = None,
    k: int | None = None,
    at: ArrayLike | None = None,
) -> Axes:
    """The graph of a mode or a vector.

    Parameters
    ----------
    u, bc, k, at
        As for `contour`.
    ax : Axes, optional
        With ``projection="3d"``; by default, on a new figure.

    Returns
    -------
    Axes

    Raises
    ------
    ValueError
        As for `contour`, and if the axes are flat or a true mode lies above λ = 300,000.
    """
    if isinstance(ax, Integral):
        raise TypeError(f"name the mode, as in surface(modes, k={ax})")
    if isinstance(u, AnyModes) and dimension(u) == 1:
        return _curve(u, u.first if k is None else k, ax)
    if is_high(u, k, at, above=_HIGHEST_SURFACE):
        raise ValueError("this mode has too many waves for a graph; use field(on=modes, k=k)")
    function, title = function_and_title(u, k, bc, at, small=True)
    if ax is None:
        ax = plt.figure(figsize=(5.5, 4.5)).add_subplot(projection="3d")
    _surface.draw(ax, function.mesh, at_nodes(function))
    if title:
        ax.set_title(title)
    return ax


def _curve(modes: Any, k: int, ax: Axes | None) -> Axes:
    """The graph of a mode in one dimension."""
    ax = _graph(modes, modes.psi(k), ax)
    ax.set_title(title_of(modes, k))
    return ax


def _graph(modes: Any, u: Floats, ax: Axes | None) -> Axes:
    """The graph of any values at the points of modes in one dimension."""
    if ax is None:
        _, ax = plt.subplots()
    order = np.argsort(modes.points[:, 0])
    x = modes.points[order, 0]
    u = u[order]
    # A NaN breaks the line between separate intervals.
    gaps = np.flatnonzero(np.diff(x) > 1.5 * modes.h) + 1
    ax.plot(np.insert(x, gaps, np.nan), np.insert(u, gaps, np.nan), "k-")
    ax.set_xlabel("$x$")
    return ax
