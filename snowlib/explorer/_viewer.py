"""The canvas as a widget, and the box that holds it."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import lru_cache
from typing import Any

import anywidget
import ipywidgets as widgets
import traitlets

from .._support import progress
from . import _figure
from ._live import Live
from ._picture import WHOLE, Picture, Viewport, describe
from ._scripts import WEB, script
from ._style import STYLE


def shut_down(pool: ThreadPoolExecutor) -> None:
    """End a thread of ours. The collector may close a widget from that very thread."""
    with suppress(RuntimeError):
        pool.shutdown(cancel_futures=True)


class Viewer(anywidget.AnyWidget):
    """It draws a `Picture` in the browser. `value` is a PNG of it, made when it is asked for."""

    _esm = script("viewer.js") + "\nexport default { render };\n"
    _css = (WEB / "viewer.css").read_text("utf-8")

    # These are shared with the browser. They are the `State` of web/types.d.ts.
    region = traitlets.Any().tag(sync=True)
    frame = traitlets.Any().tag(sync=True)
    patch = traitlets.Any().tag(sync=True)
    basis = traitlets.Any().tag(sync=True)
    spectrum = traitlets.Any(()).tag(sync=True)
    viewport = traitlets.Any(WHOLE).tag(sync=True)
    view = traitlets.Unicode("paper").tag(sync=True)
    waiting = traitlets.Unicode().tag(sync=True)
    picture_style = traitlets.Any(STYLE).tag(sync=True)

    shown: Picture

    def __init__(self, on_request: Callable[[dict[str, Any]], None]) -> None:
        self._png = lru_cache(maxsize=1)(_figure.draw)
        super().__init__()
        self._refiner = ThreadPoolExecutor(1, "snowlib-refiner")
        #: The picture's id and the viewport of the last patch that was sent.
        self._refined: tuple[int, Viewport] | None = None
        self.on_msg(lambda _, request, buffers: on_request(request))
        self.observe(self._changed, ["frame", "viewport"])

    @property
    def value(self) -> bytes:
        return self._png(self.shown, self.view, self.visible())

    def visible(self) -> Viewport:
        """`viewport` as a record. The browser sets it to a plain list."""
        x, y, half_width = self.viewport
        return Viewport(x, y, half_width)

    def show(self, picture: Picture) -> None:
        with self.hold_sync():
            if not self.frame or picture.region != self.shown.region:
                self.region = describe(picture.region)
            self.shown = picture
            self.frame = picture.frame()

    def close(self) -> None:
        shut_down(self._refiner)
        super().close()
        self.unobserve_all()
        self.region = None
        self.frame = None
        self.patch = None
        self.basis = None
        self._png.cache_clear()
        self.__dict__.pop("shown", None)

    def _changed(self, change: object) -> None:
        if self.shown.needs_exact_values(self.visible()):
            self._refiner.submit(self._refine)

    def _refine(self) -> None:
        """Send a close-up's exact values. It works on the latest state, so a backlog is cheap."""
        picture = self.shown
        viewport = self.visible()
        if picture.needs_exact_values(viewport) and self._refined != (picture.id, viewport):
            patch = picture.patch(viewport)
            self._refined = (picture.id, viewport)
            self.patch = patch


class Framed(Live):
    """A viewer with controls at its side."""

    def __init__(self, picture: Viewer, side: list[Any]) -> None:
        self.picture = picture
        super().__init__([picture, widgets.VBox(side).add_class("snowlib-side")])
        self.add_class("snowlib-explorer")

    def close(self) -> None:
        """Remove it from the page, and free its threads, its widgets and what it has solved."""
        if not self.comm:  # it is closed already, or was never opened
            return
        super().close()
        # A control that was left out of the layout is an attribute, but not a child.
        attributes = [part for part in vars(self).values() if isinstance(part, widgets.Widget)]
        for part in (*self.children, *attributes, self.layout):
            progress.dispose(part)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: for the controls, run all cells in JupyterLab>"
