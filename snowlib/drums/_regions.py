"""What a user may give as a drum: a polygon, or a function that is negative inside."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import contourpy
import numpy as np
import shapely

from .._support.types import Floats

Polygons = Any  # a valid shapely Polygon or MultiPolygon


@dataclass(frozen=True, eq=False)
class Region:
    """The points of a box at which a function is negative.

    Attributes:
        function: from (n, d) points to (n,) values. It need not be a distance.
        bounds: a pair (low, high) for each of the d coordinates.
    """

    function: Callable[[Floats], Floats]
    bounds: Any

    def __post_init__(self) -> None:
        box = np.array(self.bounds, dtype=float)
        if box.shape[1:] != (2,) or not (
            len(box) and np.isfinite(box).all() and np.all(np.diff(box) > 0)
        ):
            raise ValueError(
                f"bounds must be a pair (low, high) for each coordinate; got {self.bounds!r}"
            )
        object.__setattr__(self, "bounds", box)


def height(region: Region, points: Floats) -> Floats:
    """The region's function within its box, and a positive number beyond."""
    low, high = region.bounds.T
    flat = points.reshape(-1, len(low))
    values = np.asarray(region.function(flat.clip(low, high)))
    if values.shape != flat.shape[:1] or values.dtype.kind not in "fiu" or np.isnan(values).any():
        raise ValueError(
            "the function must map (n, d) points to n numbers, negative inside and never NaN; "
            f"for {flat.shape} it gave {values.dtype} of shape {values.shape}"
        )
    beyond = np.maximum(low - flat, flat - high).max(axis=1, initial=-np.inf)
    return np.where(beyond < 0, values, np.maximum(values, beyond)).reshape(points.shape[:-1])


def traced(function: Callable[[Floats], Floats], bounds: Floats, step: float) -> Polygons:
    """Where a function of the plane is negative within a box, to second order in `step`."""
    x, y = (np.linspace(a, b, int((b - a) / step) + 9) for a, b in bounds)
    inner = [axis.clip(axis[0] + 1e-6 * step, axis[-1] - 1e-6 * step) for axis in (x, y)]
    z = function(np.stack(np.meshgrid(*inner), axis=-1))
    rings: Any = contourpy.contour_generator(x, y, z.clip(-1e300, 1e300)).filled(-np.inf, -1e-300)
    parts = (np.split(points, starts[1:-1]) for points, starts in zip(*rings, strict=True))
    return _areas(shapely.make_valid(shapely.MultiPolygon([(p[0], p[1:]) for p in parts])))


def as_drum(region: Any) -> Region | Polygons:
    """A `Region` as it is, or valid polygons from vertices or from shapely."""
    if isinstance(region, Region):
        return region
    if not isinstance(region, shapely.Geometry):
        try:
            vertices = np.array(region, dtype=float)
        except (TypeError, ValueError):
            vertices = np.empty(0)
        if vertices.shape[1:] != (2,) or len(vertices) < 3:
            raise ValueError(
                "a region is three or more vertices (x, y), a shapely polygon, or a Region"
            )
        if (bad := np.flatnonzero(~np.isfinite(vertices).all(axis=1))).size:
            raise ValueError(f"vertex {bad[0] + 1} is not finite")
        region = shapely.Polygon(vertices)
    if region.geom_type not in ("Polygon", "MultiPolygon"):
        raise ValueError(f"the region is a {region.geom_type}; give a Polygon or a MultiPolygon")
    if region.convex_hull.area == 0:
        raise ValueError("the region is empty: its outline encloses no area")
    return shapely.force_2d(region if region.is_valid else _with_slits(region))


def _with_slits(region: Polygons) -> Polygons:
    """An outline may run in along a slit and back, or touch itself. It may not cross itself."""
    pieces = shapely.get_parts(shapely.get_parts(shapely.make_valid(region)))
    area = _areas(pieces)
    if area.is_empty or not np.isclose(area.area, region.area, rtol=1e-9, atol=0):
        place = shapely.is_valid_reason(region).partition("[")[2].rstrip("]").replace(" ", ", ")
        raise ValueError(
            f"the outline crosses itself at or near ({place}); list the vertices in order round it"
        )
    lines = shapely.multilinestrings(pieces[shapely.get_dimensions(pieces) == 1])
    return _areas(
        area - shapely.buffer(lines, 1e-7 * area.area**0.5, cap_style="square", join_style="mitre")
    )


def _areas(geometry: Any) -> Polygons:
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))


def box(drum: Region | Polygons) -> Floats:
    """(d, 2): the least and the greatest of each coordinate."""
    return drum.bounds if isinstance(drum, Region) else np.reshape(drum.bounds, (2, 2)).T


def volume(drum: Region | Polygons) -> float:
    """The area or volume; of a `Region`, roughly."""
    if not isinstance(drum, Region):
        return float(drum.area)
    low, high = drum.bounds.T
    points = np.random.default_rng(0).uniform(low, high, (50_000, len(drum.bounds)))
    if not (share := np.mean(height(drum, points) < 0)):
        raise ValueError("the region seems empty: the function must be negative inside a snug box")
    return float(share * np.prod(np.diff(drum.bounds)))
