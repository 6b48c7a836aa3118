"""Paint a function straight into pixels.

Contouring a mesh costs time in proportion to the grid. Here all that depends on the grid is done
once, and a picture costs a few array operations on its pixels, whatever the level.
"""

import io
import math
from functools import lru_cache

import ipywidgets as widgets
import matplotlib as mpl
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image
from scipy import ndimage

from .. import geometry, plot
from .._support.types import Floats
from ..fractal import _evaluation
from ..grid import Grid
from ..plot import _extrema, _mesh

SIZE = 560
VIEWS = ("paper", "colour", "nodal", "surface")
#: The centre and the half-width of each zoom.
ZOOMS = {
    "whole": (0.0, 0.0, 0.595),
    "tip": (0.0, geometry.RADIUS - 0.07, 0.08),
    "corner": (1 / 3, 0.0, 0.08),
}
# Black and white both stand out from this, in a light theme and in a dark one.
_GROUND, _INK = np.array([[205, 211, 219], [70, 76, 86]], dtype=np.float32)
_COLOURS = mpl.colormaps["RdBu_r"](np.linspace(0, 1, 255))[:, :3].astype(np.float32) * 255


class Canvas:
    """The pixels of one zoom on one level: which are inside, and how to fill them from a grid."""

    def __init__(self, level: float, bc: str, zoom: str) -> None:
        self._bc, self._zoomed = bc, zoom != "whole"
        self._x, self._y, self._half = ZOOMS[zoom]
        ticks = (2 * np.arange(SIZE) + 1 - SIZE) / SIZE * self._half
        pixels = np.stack(np.meshgrid(self._x + ticks, self._y - ticks), axis=-1).reshape(-1, 2)
        if level == math.inf:
            inside = _evaluation.contains(_evaluation.into_wedge(pixels)[0])
        else:
            matrix, inside = _mesh.interpolation(Grid(int(level)), pixels, bc)
            #: From grid values to the values at `points`.
            self.matrix = matrix[inside]
        #: The centres of the pixels that are inside.
        self.points = pixels[inside]
        self._inside = inside.reshape(SIZE, SIZE)
        # A pixel outside borrows from the nearest inside, so that edges can be drawn softly.
        rows, columns = ndimage.distance_transform_edt(
            ~self._inside, return_distances=False, return_indices=True
        )
        # Of two that are equally near it takes the first, so mirror that choice with the picture.
        for axis, along, across in ((0, rows, columns), (1, columns, rows)):
            if np.array_equal(self._inside, np.flip(self._inside, axis)):
                far = np.indices(rows.shape)[axis] >= SIZE // 2
                along[far] = SIZE - 1 - np.flip(along, axis)[far]
                across[far] = np.flip(across, axis)[far]
        self._source = (np.cumsum(inside) - 1)[SIZE * rows + columns]
        self._cover, self._frame = self._outline(int(min(level, 8 if self._zoomed else 5)))

    def _outline(self, level: int) -> tuple[Floats, Floats]:
        """How much of each pixel shows the function, and the colour of the rest."""
        figure = Figure(figsize=(SIZE / 70, SIZE / 70), dpi=70, facecolor="black")
        figure.set_layout_engine("none")
        ax = plot.outline(level, figure.add_axes((0, 0, 1, 1)), fc=(1, 0, 0), ec=(0, 1, 0), lw=0.6)
        ax.patches[0].set_snap(False)
        x, y, half = self._x, self._y, self._half
        ax.set(xlim=(x - half, x + half), ylim=(y - half, y + half))
        agg = FigureCanvasAgg(figure)
        agg.draw()
        cover, ink = np.split(np.asarray(agg.buffer_rgba())[..., :2] / np.float32(255), 2, axis=2)
        return cover, ink * _INK + (1 - cover - ink) * _GROUND + np.float32(0.5)

    def paint(self, on_grid: Floats, values: Floats, view: str) -> bytes:
        """A PNG of a function, from its values on a grid, for the dots, and at `points`."""
        values = _extrema.denoised(values)
        values = (values / (np.abs(values).max() or 1)).astype(np.float32)
        u = values[self._source]
        if view == "surface":
            return _png(self._surface(u))
        gradient = np.gradient(u)
        slope = np.sqrt(gradient[0] ** 2 + gradient[1] ** 2) + np.float32(1e-15)
        positive = np.clip(u / slope + 0.5, 0, 1)  # u / slope is the distance to u = 0, in pixels
        if view == "paper":
            dots = _extrema.extrema(Grid.of(on_grid), on_grid, bc=self._bc)
            ink = self._contours(values, u, slope, len(dots))
            rgb = 255 * np.abs(positive - ink)[..., None]
        elif view == "colour":
            rgb = _COLOURS.take(np.rint(127 + 127 * u).astype(np.intp), axis=0)
        else:
            # The edge between the signs has an even width, which u / slope has not on a mesh.
            near = ndimage.maximum_filter(u > 0, 5) & ndimage.maximum_filter(u < 0, 5)
            side = np.abs(2 * ndimage.gaussian_filter(positive, 1.0) - 1)
            line = np.clip(2.6 - 3 * side, 0, 1) * near
            tints = np.array([[214, 230, 244], [128] * 3, [253, 228, 214]], dtype=np.float32)
            rgb = tints.take(np.sign(u).astype(np.intp) + 1, axis=0) * (1 - line)[..., None]
        picture = rgb * self._cover + self._frame
        if view == "paper":
            self._stamp(picture, dots)
        return _png(picture)

    def _contours(self, values: Floats, u: Floats, slope: Floats, extrema: int) -> Floats:
        spacing, lines = _extrema.contours(values, extrema)
        if self._zoomed and lines:  # a close-up needs closer contours
            spacing, lines = max(float(np.ptp(values)), 1e-4) / 12.3, 10**6
        nearest = np.rint(u / spacing)
        drawn = (nearest != 0) & (np.abs(nearest) <= lines)
        return np.clip(1 - np.abs(u - spacing * nearest) / slope, 0, 1) * drawn

    def _stamp(self, picture: Floats, dots: Floats) -> None:
        """Draw each dot with a rim of its region's colour, so that it shows on the outline too."""
        centres = (dots[:, 1::-1] - [self._y, self._x]) * [-1, 1] * SIZE / (2 * self._half)
        centres = centres[:, None] + (SIZE - 1) / 2
        pixels = np.rint(centres).astype(int) + np.mgrid[-4:5, -4:5].reshape(2, -1).T
        distance = np.linalg.norm(pixels - centres, axis=2)
        seen = ((pixels >= 0) & (pixels < SIZE)).all(axis=2)
        positive = dots[:, 2:] >= 0
        for radius, white in ((4.2, positive), (3.1, ~positive)):
            shade = 255 * np.clip(radius - distance, 0, 1)[..., None]
            light, dark = seen & white, seen & ~white
            np.maximum.at(picture, tuple(pixels[light].T), shade[light])
            np.minimum.at(picture, tuple(pixels[dark].T), 255 - shade[dark])

    def _surface(self, u: Floats) -> Floats:
        """The graph, seen from the -y side and above, with nearer rows painted over farther."""
        height = 0.2 * SIZE * u
        down, across = (g[self._inside] for g in np.gradient(ndimage.uniform_filter(height, 3)))
        light = (0.4 * across - 0.45 * down + 0.8) / np.sqrt(1 + across**2 + down**2)
        colours = _COLOURS.take(np.rint(127 + 115 * u[self._inside]).astype(np.intp), axis=0)
        palette = np.vstack([colours * (0.6 + 0.4 * light.clip(0, 1))[:, None], _GROUND])

        screen = np.rint(SIZE / 2 + 0.58 * (np.arange(SIZE)[:, None] - SIZE / 2) - height)
        nearer = np.where(np.roll(self._inside, -1, axis=0), np.roll(screen, -1, axis=0), screen)
        nearer[-1] = screen[-1]
        top = np.minimum(screen, nearer)[self._inside].astype(np.intp)
        spans = np.abs(screen - nearer)[self._inside].astype(np.intp) + 1
        sample = np.arange(len(spans)).repeat(spans)
        rows = np.arange(len(sample)) + (top + spans - np.cumsum(spans))[sample]
        front = np.full(SIZE * SIZE, -1)
        np.maximum.at(front, SIZE * rows + np.nonzero(self._inside)[1][sample], sample)
        return palette.take(front, axis=0).reshape(SIZE, SIZE, 3)


canvas = lru_cache(maxsize=8)(Canvas)


def frame() -> widgets.Image:
    """A widget for the pictures. Its size is fixed, so the page never jumps."""
    side = f"{SIZE}px"
    return widgets.Image(layout={"width": side, "height": side, "min_width": side})


def _png(rgb: Floats) -> bytes:
    out = io.BytesIO()
    Image.fromarray(rgb.astype(np.uint8)).save(out, "png", compress_level=1)
    return out.getvalue()
