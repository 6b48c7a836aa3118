"""The paper's contour plot, for any drum: black is negative, and dots are extrema."""

from collections.abc import Iterable

import numpy as np
import shapely
from matplotlib import pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from scipy import ndimage

from .._support import checks
from .._support.types import Bools, Floats
from ..plot import _extrema
from ..plot._mesh import ALMOST_ZERO
from . import _regions
from ._solve import DrumModes, layout

__all__ = ["contour", "gallery"]


def contour(
    modes: DrumModes, k: int, ax: Axes | None = None, *, at: Iterable[float] | None = None
) -> Axes:
    """Draw ψk. Beyond the plane it is a slice: `at` the other coordinates, or through its peak."""
    lattice, sites = layout(modes)
    u, ax = _extrema.denoised(modes.psi(k)), ax or plt.subplots(figsize=(4.5, 4.5))[1]
    top, d = np.abs(u).max(), sites.shape[1]
    if d == 1:
        ax.plot(modes.points[np.argsort(sites[:, 0]), 0], u[np.argsort(sites[:, 0])], "k-")
        return ax
    rest = modes.points[np.abs(u).argmax(), 2:] if at is None else np.array(at, dtype=float).ravel()
    if len(rest) != d - 2:
        raise ValueError(f"`at` needs {d - 2} coordinates; got {at!r}")
    layer = np.rint(rest / modes.h) - lattice.corner[2:]
    if not (here := np.all(sites[:, 2:] == layer, axis=1)).any():
        raise ValueError(f"the slice at {rest} misses the region")
    z, inside = np.zeros(lattice.shape[:2]), np.zeros(lattice.shape[:2], dtype=bool)
    z[tuple(sites[here, :2].T)], inside[tuple(sites[here, :2].T)] = u[here] / top, True
    nearest = ndimage.distance_transform_edt(~inside, return_distances=False, return_indices=True)
    z = z[tuple(nearest)] * np.where(inside | (modes.bc == "neumann"), 1, ALMOST_ZERO)

    def place(a: Floats, b: Floats) -> Floats:
        return np.moveaxis(
            (np.stack([a, b], -1) + lattice.corner[:2]) @ lattice.basis[:2, :2] * modes.h, -1, 0
        )

    dots = _dots(z, inside)
    step, lines = _extrema.contours(np.ones(1), len(dots))
    thin = slice(None, None, max(z.shape) // 900 + 1)
    x, y = place(*np.indices(z.shape, dtype=float)[:, thin, thin])
    z = z[thin, thin]
    layers = [ax.contourf(x, y, z, [-2, -1e-30, 1e-30, 2], colors=["black", "0.5", "white"])]
    for sign, colour, ground in ((1, "black", "white"), (-1, "white", "black")):
        levels = np.sort(sign * step * np.arange(1, lines + 1))
        if (levels := levels[(z.min() < levels) & (levels < z.max())]).size:
            layers.append(
                ax.contour(x, y, z, levels, colors=colour, linewidths=0.5, linestyles="solid")
            )
        own = dots[sign * dots[:, 2] > 0]
        ax.plot(
            *place(*own.T[:2]), "o", color=colour, markersize=2.8, mec=ground, mew=0.5, zorder=3
        )

    rim = ax.add_artist(
        PathPatch(
            _outline(modes, np.rint(rest / modes.h) * modes.h), fill=False, lw=0.5, zorder=2.5
        )
    )
    for each in layers:
        each.set_clip_path(rim)  # type: ignore[arg-type]
    box = _regions.box(modes.region)[:2]
    (left, right), (bottom, upper) = box + 0.02 * np.ptp(box, axis=1).max() * np.array([-1, 1])
    ax.set(xlim=(left, right), ylim=(bottom, upper), aspect="equal")
    ax.set_axis_off()
    return ax


def gallery(modes: DrumModes, ks: Iterable[int] | None = None, columns: int = 4) -> Figure:
    """A figure of some modes, by default all. Beyond the plane, each gets a row of slices."""
    numbers, columns = (
        list(range(1, len(modes) + 1) if ks is None else ks),
        checks.integer("columns", columns),
    )
    if not 0 < len(numbers) <= 100:
        raise ValueError(f"a gallery holds 1 to 100 modes; got {len(numbers)}")
    middle = np.median(modes.points, axis=0)[2:]
    heights = (
        np.linspace(modes.points[:, 2].min(), modes.points[:, 2].max(), columns + 2)[1:-1]
        if middle.size
        else [None]
    )
    panels = [(k, z) for k in numbers for z in heights]
    rows = -(-len(panels) // columns)
    figure, axes = plt.subplots(
        rows, columns, figsize=(2.4 * columns, 2.65 * rows), squeeze=False, layout="constrained"
    )
    for ax in axes.flat:
        ax.set_axis_off()
    for ax, (k, z) in zip(axes.flat, panels, strict=False):
        contour(modes, k, ax, at=None if z is None else [z, *middle[1:]])
        where = "" if z is None else f"\n$z = {z:z.2g}$"
        ax.set_title(rf"$\psi_{{{k}}}$, $\lambda = {modes.eigenvalues[k - 1]:#.4g}${where}")
    return figure


def _outline(modes: DrumModes, rest: Floats) -> Path:
    shape = modes.region
    if isinstance(region := shape, _regions.Region):

        def on_slice(x: Floats) -> Floats:
            return _regions.height(
                region, np.concatenate([x, np.tile(rest, (*x.shape[:-1], 1))], -1)
            )

        shape = _regions.traced(
            on_slice, region.bounds[:2], np.ptp(region.bounds[:2], axis=1).max() / 400
        )
    rings = shapely.get_rings(shapely.get_parts(shapely.normalize(shape)))
    return Path.make_compound_path(
        *(Path(shapely.get_coordinates(ring), closed=True) for ring in rings)
    )


def _dots(z: Floats, inside: Bools) -> Floats:
    """Rows i, j, z of the extrema, each placed by a quadratic fit to the nine values round it."""
    i, j = np.mgrid[-1:2, -1:2].reshape(2, -1)
    fit, dots = np.linalg.pinv(np.column_stack([i**0, i, j, i * i / 2, i * j, j * j / 2])), []
    # A Neumann mode peaks in every bump of the rim, so it must be highest for some way round.
    reach = 2 * max(max(z.shape) // 30, 1) + 1
    for f in (z, -z) if np.ptp(z[inside]) > 1e-9 else ():
        peaks = inside & (f > 0.02) & (f >= ndimage.maximum_filter(f, reach) - 1e-10)
        groups, count = ndimage.label(peaks, np.ones((3, 3)))
        for a, b in ndimage.maximum_position(f, groups, range(1, count + 1)):
            _, fa, fb, faa, fab, fbb = fit @ f[a + i, b + j]
            shift = -np.linalg.pinv([[faa, fab], [fab, fbb]]) @ [fa, fb]
            trusted = inside[a + i, b + j].all() and np.abs(shift).max() < 1
            dots.append((*((a, b) + shift * trusted), z[a, b]))
    return np.reshape(dots, (-1, 3))
