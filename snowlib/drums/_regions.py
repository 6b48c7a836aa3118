"""What a user may give as a drum: a polygon, or a function that is negative inside."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import contourpy
import numpy as np
import shapely

from .._support import machine
from .._support.functions import Portable
from .._support.types import Floats
from ._outlines import Polygons as Polygons
from ._outlines import areas, place
from ._rings import Ring, filled, joined, pierced, require_flat


@dataclass(frozen=True, eq=False)
class Region(Portable):
    """The points of a box at which a function is negative.

    Parameters
    ----------
    function : callable
        From (n, d) points to (n,) values. It need not be a distance.
    bounds : array_like, shape (d, 2)
        A pair (low, high) for each coordinate. Where the box cuts the region, it is the boundary.

    Raises
    ------
    ValueError
        If the bounds are not such pairs.
    """

    function: Callable[[Floats], Floats]
    bounds: Any

    def __post_init__(self) -> None:
        box = np.array(self.bounds, dtype=float)
        is_pairs = box.shape[1:] == (2,) and len(box) > 0
        if not (is_pairs and np.isfinite(box).all() and np.all(np.diff(box) > 0)):
            raise ValueError(
                f"bounds must be a pair (low, high) for each coordinate; got {self.bounds!r}"
            )
        object.__setattr__(self, "bounds", box)


def level_set(region: Region, points: Floats) -> Floats:
    """At (..., d) points: the region's function within its box, and a positive number beyond."""
    low, high = region.bounds.T
    flat = points.reshape(-1, len(low))
    values = _checked_values(region, flat.clip(low, high))
    by_axis = flat.T.copy()  # numpy is slow along short rows
    beyond = np.maximum(low[:, None] - by_axis, by_axis - high[:, None]).max(axis=0)
    values = np.where(beyond < 0, values, np.maximum(values, beyond))
    return values.reshape(points.shape[:-1])


def _checked_values(region: Region, points: Floats) -> Floats:
    """The region's function at (n, d) points, if it gives a real number for each."""
    values = np.asarray(region.function(points))
    if values.dtype.kind not in "fiu":
        raise ValueError(
            "the function must give real numbers, negative inside; "
            f"it gave values of type {values.dtype}"
        )
    if values.shape != (len(points),):
        raise ValueError(
            f"the function must give one number for each point; for points of shape {points.shape} "
            f"it gave shape {values.shape}, not {(len(points),)}"
        )
    undefined = np.isnan(values)
    if undefined.any():
        raise ValueError(
            f"the function is NaN at {place(points[undefined][0])}; "
            "it must be a number all over the box, negative inside"
        )
    return values


def planar(drum: Region | Polygons, step: float, at: tuple[float, ...] = ()) -> Polygons:
    """Polygons as they are, or a `Region` traced to second order in `step`.

    Beyond the plane, it is the slice whose coordinates after x and y are `at`.
    """
    if not isinstance(drum, Region):
        return drum
    samples = np.prod(np.diff(drum.bounds[:2]) / step)
    machine.require_memory(100 * samples, "tracing the boundary", "raise h")
    x, y = (np.linspace(low, high, int((high - low) / step) + 9) for low, high in drum.bounds[:2])
    # The box's own sides count as outside, so the outermost samples are taken just within them.
    inner = [axis.clip(axis[0] + 1e-6 * step, axis[-1] - 1e-6 * step) for axis in (x, y)]
    z = level_set(drum, np.stack(np.broadcast_arrays(*np.meshgrid(*inner), *at), axis=-1))

    contours = contourpy.contour_generator(x, y, z.clip(-1e300, 1e300))
    negative: Any = contours.filled(-np.inf, -1e-300)
    parts = []
    for points, starts in zip(*negative, strict=True):
        exterior, *holes = np.split(points, starts[1:-1])
        # A lone sample that lies on the boundary gives a hole of no size, which shapely fails on.
        holes = [hole for hole in holes if np.ptp(hole, axis=0).max() > 1e-9 * step]
        parts.append((exterior, holes))
    return areas(shapely.make_valid(shapely.MultiPolygon(parts)))


def as_drum(region: Any) -> Region | Polygons:
    """A `Region` as it is, or valid polygons from vertices or from shapely."""
    if isinstance(region, Region):
        return region
    if not isinstance(region, shapely.Geometry):
        try:
            vertices = np.array(region, dtype=float)
        except (TypeError, ValueError):
            raise ValueError(
                "a region is three or more vertices (x, y), a shapely polygon, or a Region; "
                "for a file, use drums.read"
            ) from None
        return filled(Ring(vertices))
    if region.geom_type not in ("Polygon", "MultiPolygon"):
        raise ValueError(f"the region is a {region.geom_type}; give a Polygon or a MultiPolygon")
    require_flat(shapely.get_coordinates(region, include_z=True)[:, 2])
    parts = shapely.get_parts(region)
    if region.is_valid and region.area and not shapely.is_empty(parts).any():
        return shapely.force_2d(region)
    return joined([pierced(part) for part in parts if not part.is_empty])


def box(drum: Region | Polygons) -> Floats:
    """(d, 2): the least and the greatest of each coordinate."""
    if isinstance(drum, Region):
        return drum.bounds
    return np.reshape(drum.bounds, (2, 2)).T


def scattered(drum: Region, count: int = 50_000) -> Floats:
    """Points all over the box, always the same."""
    low, high = drum.bounds.T
    return np.random.default_rng(0).uniform(low, high, (count, len(low)))


def is_boxed(drum: Region | Polygons) -> bool:
    """Whether a `Region`'s box cuts it, and does not just touch it."""
    if not isinstance(drum, Region):
        return False
    # Move each point onto one of the box's 2d faces, taking the faces in turn.
    points = scattered(drum, 6000)
    index = np.arange(len(points))
    axis, end = np.divmod(index % drum.bounds.size, 2)
    points[index, axis] = drum.bounds[axis, end]
    return bool(np.any(drum.function(points) < 0))


def volume(drum: Region | Polygons) -> float:
    """The area or volume; of a `Region`, roughly."""
    if not isinstance(drum, Region):
        return float(drum.area)
    share = np.mean(level_set(drum, scattered(drum)) < 0)
    if share == 0:
        raise ValueError("the region seems empty: the function must be negative inside a snug box")
    return float(share * np.prod(np.diff(drum.bounds)))
