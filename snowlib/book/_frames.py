"""The pictures of a slider's function, which share one layout so that only the data moves."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import pyplot as plt
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.transforms import Bbox
from numpy.typing import NDArray

_DPI = 100
#: Inches either side of each axes, for numbers that are longer than those of the first picture.
_ROOM = 0.2


class Frames:
    """It calls `draw` for each picture, and keeps the axes where the first picture had them."""

    def __init__(self, draw: Callable[..., object], figsize: tuple[float, float]) -> None:
        self._draw = draw
        self._figsize = figsize
        #: Where `draw` put the axes of the picture that was last laid out, and where they went.
        self._arrangement: list[tuple[float, ...]] = []
        self._places: list[Bbox] = []
        #: The boxes in pixels that the axes of the last picture fill.
        self.boxes: list[tuple[float, ...]] = []

    def render(self, values: Mapping[str, Any]) -> tuple[NDArray[np.uint8], str]:
        """The (height, width, 4) pixels for these values, and a remark if one is due."""
        figures = self._figures(values)
        in_use = [figure for figure in figures if len(figure.get_children()) > 1]  # 1: the paper
        figure = (in_use or figures)[0]
        figure.set_dpi(_DPI)
        canvas = FigureCanvasAgg(figure)
        _drop_unseen_ticks(figure)
        self._lay_out_and_draw(figure)
        self.boxes = [ax.bbox.bounds for ax in figure.axes]
        pixels = np.asarray(canvas.buffer_rgba())
        if not in_use:
            return pixels, "Nothing was drawn. Draw on the figure that is given, or with pyplot."
        if len(in_use) > 1:
            return pixels, f"This is the first of {len(in_use)} figures. Use subplots to see all."
        return pixels, ""

    def _figures(self, values: Mapping[str, Any]) -> list[Figure]:
        """Call `draw`. Return the figure that was made for it, and any that it made itself."""
        with _new_pyplot_figures() as figures, mpl.rc_context():
            if mpl.rcParams["legend.loc"] == "best":  # that place would change with the data
                mpl.rcParams["legend.loc"] = "upper right"
            layout = ConstrainedLayoutEngine(w_pad=_ROOM)
            figure = plt.figure(figsize=self._figsize, dpi=_DPI, layout=layout)
            if _takes_figure(self._draw, values):
                self._draw(figure, **values)
            else:
                self._draw(**values)
        return list(dict.fromkeys([figure, *figures]))

    def _lay_out_and_draw(self, figure: Figure) -> None:
        """Lay it out anew only if it has other axes than before, or if a label would be cut off."""
        canvas = figure.canvas
        engine = figure.get_layout_engine()
        if engine is None or figure.subfigs:  # a subfigure's place cannot be set
            canvas.draw()
            return
        figure.set_layout_engine("none")
        arrangement = [ax.get_position(original=True).bounds for ax in figure.axes]
        if arrangement == self._arrangement:
            for ax, place in zip(figure.axes, self._places, strict=True):
                in_layout = ax.get_in_layout()
                ax.set_position(place)
                ax.set_in_layout(in_layout)  # `set_position` has turned it off
            canvas.draw()
            if _fits(figure):
                return
        texts = {text: text.get_position() for text in figure.texts}
        engine.execute(figure)
        for text, position in texts.items():  # the engine moves a title in this picture alone
            text.set_position(position)
        self._arrangement = arrangement
        self._places = [ax.get_position(original=True) for ax in figure.axes]
        canvas.draw()


def _drop_unseen_ticks(figure: Figure) -> None:
    """To place a title, matplotlib would make and measure the ticks even of bare axes."""
    for ax in figure.axes:
        if not ax.axison and ax.name != "3d":
            ax.xaxis.set_visible(False)
            ax.yaxis.set_visible(False)


def _fits(figure: Figure) -> bool:
    """Whether the numbers and the labels beside each axes lie within the figure's width."""
    boxes = [ax.yaxis.get_tightbbox() for ax in figure.axes if ax.axison and ax.name != "3d"]
    return all(box.x0 >= 0 and box.x1 <= figure.bbox.width for box in boxes if box)


def _takes_figure(draw: Callable[..., object], values: Mapping[str, Any]) -> bool:
    """A function that was written for `interact` has no argument besides the controls."""
    try:
        inspect.signature(draw).bind_partial(None, **values)
    except TypeError:
        return False
    return True


@contextmanager
def _new_pyplot_figures() -> Iterator[list[Figure]]:
    """Keep pyplot from showing new figures. At the end, move them from pyplot to the list."""
    plt.draw_if_interactive()  # a backend that is loaded under `ioff` would show nothing later
    earlier = set(plt.get_fignums())
    figures: list[Figure] = []
    show = plt.show
    plt.show = lambda *_, **__: None  # a function that was written for `interact` ends with it
    try:
        with plt.ioff():
            yield figures
    finally:
        plt.show = show
        for number in sorted(set(plt.get_fignums()) - earlier):
            figures.append(plt.figure(number))
            plt.close(number)
