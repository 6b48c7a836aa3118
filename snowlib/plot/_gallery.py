"""A figure with a picture of each of many modes or vectors."""

import math
from collections.abc import Iterable, Mapping
from functools import partial
from typing import NamedTuple

import matplotlib as mpl
from matplotlib import pyplot as plt
from matplotlib.axes import Axes
from matplotlib.colors import Colormap
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from .._support import checks
from ..modes._family import AnyModes, dimension, numbers, slices
from . import _colours, _contours
from ._pictures import as_image, contour
from ._subject import at_nodes, function_and_title, is_high

#: The most modes that a gallery holds.
_GALLERY_LIMIT = 100


def gallery(
    pictures: AnyModes | Mapping[str, ArrayLike],
    columns: int = 4,
    bc: str | None = None,
    *,
    ks: Iterable[int] | None = None,
    cmap: str | Colormap | None = None,
    figsize: tuple[float, float] | None = None,
) -> Figure:
    """A figure of contour plots. Beyond the plane, each mode gets a row of slices.

    Parameters
    ----------
    pictures : modes of any kind, or dict
        A dict leads from titles to vectors.
    columns : int
        How many to a row, if there are as many.
    bc : {"dirichlet", "neumann"}, optional
        As for `contour`.
    ks : iterable of int, optional
        The modes' numbers, up to 100 of them; by default the first 100.
    cmap : str or Colormap, optional
        To draw in colour, a map such as "RdBu_r". Each picture has zero in the middle of the map,
        and its largest value at an end. By default they are the paper's, in black and white.
    figsize : (float, float), optional
        The width and the height in inches; by default, 2.4 by 2.65 for each picture.

    Returns
    -------
    Figure

    Raises
    ------
    ValueError
        If there is nothing to draw, or too much.
    """
    columns = checks.integer("columns", columns)
    if isinstance(pictures, AnyModes):
        subplots = _subplots_of_modes(pictures, ks, columns)
    else:
        subplots = [_Subplot(u, title=title) for title, u in pictures.items()]
    if not subplots:
        raise ValueError("a gallery needs at least one picture, as {title: vector}")

    columns = min(columns, len(subplots))
    rows = math.ceil(len(subplots) / columns)
    if figsize is None:
        figsize = (2.4 * columns, 2.65 * rows)
    figure, axes = plt.subplots(rows, columns, figsize=figsize, squeeze=False, layout="constrained")
    for ax in axes.flat[len(subplots) :]:
        ax.set_axis_off()
    for ax, subplot in zip(axes.flat, subplots, strict=False):
        is_curve = isinstance(subplot.u, AnyModes) and dimension(subplot.u) == 1
        if cmap is None or is_curve:
            contour(subplot.u, ax, bc=bc, k=subplot.k, at=subplot.at)
        else:
            _in_colour(subplot, ax, bc, cmap)
        if subplot.title is not None:
            ax.set_title(subplot.title)
    vars(figure)["_repr_mimebundle_"] = partial(_on_display, figure)
    return figure


def _on_display(figure: Figure, **_: object) -> None:
    """IPython calls this as it shows a figure. One left open is shown again when the cell ends."""
    if mpl.get_backend().endswith("inline"):
        plt.close(figure)


class _Subplot(NamedTuple):
    """One picture of a gallery: the arguments of `contour`, and a title for a vector."""

    u: AnyModes | ArrayLike
    k: int | None = None
    at: ArrayLike | None = None
    title: str | None = None


def _subplots_of_modes(modes: AnyModes, ks: Iterable[int] | None, columns: int) -> list[_Subplot]:
    """A subplot for each mode or, beyond the plane, a row of slices for each."""
    if ks is None:
        ks = numbers(modes)[:_GALLERY_LIMIT]
    ks = list(ks)
    if not 0 < len(ks) <= _GALLERY_LIMIT:
        raise ValueError(f"a gallery holds 1 to {_GALLERY_LIMIT} modes; got {len(ks)}")
    cuts = slices(modes, columns)
    return [_Subplot(modes, k=k, at=at) for k in ks for at in cuts]


def _in_colour(subplot: _Subplot, ax: Axes, bc: str | None, cmap: str | Colormap) -> None:
    if is_high(subplot.u, subplot.k, subplot.at):
        as_image(subplot.u, subplot.k, ax, bc, cmap)
        return
    function, title = function_and_title(subplot.u, subplot.k, bc, subplot.at)
    top = _contours.amplitude(function.u)  # of all the slices of a mode
    _colours.draw(ax, function.mesh, at_nodes(function), cmap=cmap, vmin=-top, vmax=top)
    if title:
        ax.set_title(title)
