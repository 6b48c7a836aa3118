"""Cut cells, for the Neumann condition: the part of each cell, and of each face, that is inside."""

import itertools
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy import ndimage

from .._support.types import Bools, Floats, Ints
from ._cuts import cuts
from ._lattice import Lattice
from ._regions import Polygons, Region, height, traced


class Network(NamedTuple):
    """Masses at sites, and springs between them and to the rim, as shares of whole ones.

    A site appears twice if a slit parts its cell.
    """

    sites: Ints
    masses: Floats
    pairs: Ints
    springs: Floats
    anchors: Floats


def cut_cells(drum: Region | Polygons, lattice: Lattice) -> Network:
    if not isinstance(drum, Region):
        return _of_polygons(drum, lattice)
    if len(lattice.shape) == 2:
        return _of_polygons(traced(lambda x: height(drum, x), drum.bounds, lattice.h / 4), lattice)
    return _sampled(drum, lattice)


def whole_edges(whole: Bools, stride: int) -> Ints:
    """(2, m): the ends of the edges between two such sites."""
    starts = np.flatnonzero(whole & np.roll(whole, -stride))
    return np.array([starts, starts + stride])


def _of_polygons(drum: Polygons, lattice: Lattice) -> Network:
    shape = shapely.transform(drum, lattice.locate)
    rim = np.rint(shapely.get_coordinates(shapely.segmentize(shape, 0.5))).astype(int)
    near = np.zeros(lattice.shape, dtype=bool)
    near[tuple(rim.T)] = True
    near = ndimage.binary_dilation(near, np.ones((3, 3))).ravel()
    deep, border, hull = cuts(drum, lattice)[0] & ~near, np.flatnonzero(near), lattice.hull()

    cells = shapely.polygons(lattice.sites(border)[:, None] + hull)
    parts, owner = shapely.get_parts(_clipped(cells, shape), return_index=True)
    real = shapely.area(parts) > 1e-12
    parts, at = parts[real], border[owner[real]]
    sites = np.r_[np.flatnonzero(deep), at]
    number, first = np.cumsum(deep) - 1, int(deep.sum())

    # A part's sides that lie on a face of its cell, by face: the part, and the interval covered.
    points, part = shapely.get_coordinates(shapely.get_exterior_ring(parts), return_index=True)
    points -= lattice.sites(at[part])

    def on_face(j: int) -> tuple[Ints, Floats]:
        along, off = np.linalg.solve(
            np.array([hull[(j + 1) % len(hull)] - hull[j], hull[j]]).T, (points - hull[j]).T
        )
        on = np.abs(off) < 10 * lattice.tolerance
        side = np.flatnonzero(on[1:] & on[:-1] & (part[1:] == part[:-1]))
        return part[side], np.sort([along[side], along[side + 1]], axis=0)

    pairs, springs = [], []
    for j, stride in enumerate(lattice.strides):
        pairs.append(number[whole_edges(deep, stride)])
        springs.append(np.ones(pairs[-1].shape[1]))
        (ahead, span), (behind, back) = on_face(j), on_face(j + len(lattice.strides))
        for own, covered, other in (
            (ahead, span, at[ahead] + stride),
            (behind, back, at[behind] - stride),
        ):
            full = deep[other.clip(0, len(deep) - 1)]
            pairs.append(np.array([first + own[full], number[other[full]]]))
            springs.append(np.ptp(covered, axis=0)[full])
        low, high = (
            np.searchsorted(at[behind], at[ahead] + stride, side) for side in ("left", "right")
        )
        a = np.repeat(np.arange(len(ahead)), high - low)
        b = np.arange(len(a)) + np.repeat(high - np.cumsum(high - low), high - low)
        shared = np.minimum(span[1, a], 1 - back[0, b]) - np.maximum(span[0, a], 1 - back[1, b])
        pairs.append(first + np.array([ahead[a], behind[b]]))
        springs.append(shared * (shared > 10 * lattice.tolerance))
    masses = np.r_[np.ones(first), shapely.area(parts)]
    return Network(sites, masses, np.hstack(pairs), np.concatenate(springs), 0 * masses)


def _clipped(cells: Any, shape: Polygons) -> Any:
    """Each cell's part of a shape. Halving first spares each cell most of a long outline."""
    if len(cells) < 32 or shapely.get_num_coordinates(shape) < 32:
        return shapely.intersection(cells, shape)
    corners, found = shapely.bounds(cells)[:, :2], np.empty(len(cells), dtype=object)
    for half in np.array_split(np.argsort(corners[:, np.ptp(corners, axis=0).argmax()]), 2):
        window = shapely.box(*shapely.total_bounds(cells[half]) + np.array([-0.3, -0.3, 0.3, 0.3]))
        pieces = shapely.get_parts(shape & window)
        found[half] = _clipped(
            cells[half], shapely.MultiPolygon(list(pieces[shapely.area(pieces) > 0]))
        )
    return found


def _sampled(drum: Region, lattice: Lattice) -> Network:
    """In other dimensions, count the sample points that are inside."""
    d, every = len(lattice.shape), np.arange(np.prod(lattice.shape))
    inside, crossings = cuts(drum, lattice)
    near = np.zeros(len(every), dtype=bool)
    for (sites, _), stride in zip(crossings, lattice.strides, strict=True):
        near[sites] = near[sites + stride] = True
    near = ndimage.binary_dilation(near.reshape(lattice.shape), iterations=d // 2).ravel()
    count = max(round(300 ** (1 / d)), 2)
    ticks, border = (np.arange(count) + 0.5) / count - 0.5, lattice.sites(every[near])

    def share(axes: list[Floats]) -> Floats:
        shares, offsets = inside.astype(float), np.array(list(itertools.product(*axes)))
        shares[near] = sum(height(drum, lattice.points(border + x)) < 0 for x in offsets) / len(
            offsets
        )
        return shares

    masses = share([ticks] * d)
    number, pairs, springs = np.cumsum(masses > 0) - 1, [], []
    for j, stride in enumerate(lattice.strides):
        ends = whole_edges(masses > 0, stride)
        pairs.append(number[ends])
        faces = share([np.array([0.5]) if i == j else ticks for i in range(d)])
        springs.append(faces[ends[0]])
    masses = masses[sites := every[masses > 0]]
    return Network(sites, masses, np.hstack(pairs), np.concatenate(springs), 0 * masses)
