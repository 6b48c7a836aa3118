"""A mode of the true snowflake as an image, which is sampled from the function for each view."""

import math
from functools import partial
from typing import Any, TypeGuard

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.image import AxesImage

from .. import geometry
from .._support import machine, parallel
from .._support.types import Floats
from ..modes import Modes
from ..modes._symmetric import SnowflakeModes, samples_needed
from . import _contours

#: The ranges of x and y that hold the snowflake.
_BOX = geometry.RADIUS * np.array([[-1.0, 1.0], [-1.0, 1.0]])
#: The side of the blocks of pixels that are evaluated at once. Near points share much of the work.
_BLOCK = 200


def is_true(modes: object) -> TypeGuard[SnowflakeModes]:
    """Whether these are modes of the true snowflake, which have no grid to be drawn on."""
    return isinstance(modes, SnowflakeModes) and not isinstance(modes, Modes)


class ModeImage(AxesImage):
    """ψk within the axes' limits. Where pixels are too few for its waves, their colours blend."""

    def __init__(self, ax: Axes, modes: SnowflakeModes, k: int, **scale: Any) -> None:
        norm = Normalize(scale["vmin"], scale["vmax"])
        super().__init__(ax, cmap=scale["cmap"], norm=norm, origin="lower", resample=True)
        self.set_interpolation_stage("rgba")
        self._modes = modes
        self._k = k
        self._eigenvalue = modes.eigenvalues[k - modes.first]
        #: The view that was last sampled, and the side of its pixels.
        self._view = np.zeros((2, 2))
        self._step = math.inf
        self._outline = _contours.draw_boundary(ax, _contours.boundary_path([geometry.outline(0)]))
        _contours.frame(ax, _BOX)
        self.set_data([[np.nan]])
        self.set_extent(tuple(_BOX.ravel()))
        self.set_clip_path(ax.patch)
        ax.add_image(self)

    def make_image(self, renderer: Any, magnification: float = 1.0, unsampled: bool = False) -> Any:
        """matplotlib calls this whenever it draws the image."""
        view = np.sort([self.axes.get_xlim(), self.axes.get_ylim()])
        pixels = max(magnification * self.axes.bbox.width, self.pixels_needed())
        step = np.ptp(view[0]) / pixels
        # A layout moves the axes a little at each drawing, which is no reason to sample again.
        if not np.array_equal(view, self._view) or step < 0.9 * self._step:
            self._sample(view, step)
            self._view, self._step = view, step
        return super().make_image(renderer, magnification, unsampled)

    def _sample(self, view: Floats, step: float) -> None:
        """Take the values and the outline for a (2, 2) view."""
        # The pixels lie at whole multiples of the step, and so are each other's mirror images.
        ends = np.rint(np.clip(view, _BOX[:, :1], _BOX[:, 1:]) / step)
        x, y = (step * np.arange(low, high + 1) for low, high in ends)
        self.set_data(_values(self._modes, self._k, x, y))
        self.set_extent(tuple((step * (ends + np.array([-0.5, 0.5]))).ravel()))
        outline = visible_outline(math.inf, view.mean(axis=1), np.ptp(view, axis=1).max() / 2)
        self._outline.set_path(_contours.boundary_path([outline]))

    def pixels_needed(self) -> float:
        """How many pixels it takes to show the waves across the axes."""
        return samples_needed(self._eigenvalue, np.ptp(self.axes.get_xlim()))


def _values(modes: SnowflakeModes, k: int, x: Floats, y: Floats) -> Floats:
    """ψk at the (len(y), len(x)) pixels. Its parities in x and y give all from one quadrant."""
    xs, columns = np.unique(np.abs(x), return_inverse=True)
    ys, rows = np.unique(np.abs(y), return_inverse=True)
    points = np.stack(np.meshgrid(xs, ys), axis=-1)
    blocks = [
        np.s_[i : i + _BLOCK, j : j + _BLOCK]
        for i in range(0, len(ys), _BLOCK)
        for j in range(0, len(xs), _BLOCK)
    ]
    modes.evaluate(k, (0, 0))  # loaded modes are solved again here, and not in each thread
    tasks = [partial(modes.evaluate, k, points[block].reshape(-1, 2)) for block in blocks]
    results = parallel.run(tasks, f"Drawing ψ{k}", "threads", machine.cores())
    quadrant = np.empty((len(ys), len(xs)))
    for block, result in zip(blocks, results, strict=True):
        quadrant[block] = result.reshape(quadrant[block].shape)

    values = quadrant[np.ix_(rows, columns)]
    in_x, in_y, _ = list(modes.symmetries[k - modes.first])
    if in_x == "-":
        values[:, x < 0] *= -1
    if in_y == "-":
        values[y < 0] *= -1
    return values


def visible_outline(level: float, centre: Floats, half_width: float) -> Floats:
    """The polygon, with only the edges on show refined, and those only as far as can be seen."""
    z = geometry.outline(0) @ [1, 1j]
    finest_visible = np.log(700 / half_width) / np.log(3)
    for depth in range(int(min(level, finest_visible))):
        third = (np.roll(z, -1) - z) / 3
        near = abs(z - complex(*centre)) < 1.5 * half_width + 3.0**-depth
        refined_so_far = abs(third) < 2 / 3 ** (depth + 1)
        tip = z + third * (1 + np.exp(-1j * np.pi / 3))
        # Each edge keeps its first vertex, and one that is refined gains three more.
        vertices = np.column_stack([z, z + third, tip, z + 2 * third])
        kept = np.zeros(vertices.shape, dtype=bool)
        kept[:, 0] = True
        kept[near & refined_so_far] = True
        z = vertices[kept]
    return np.column_stack([z.real, z.imag])
