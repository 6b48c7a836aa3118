"""The controls, and what happens when one moves.

Callbacks do their work at once, and start no thread. The browser holds back a slider's
messages while one is being handled and then sends only the latest, so a drag builds no backlog.
"""

import html
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from itertools import count
from os import PathLike
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import numpy as np

from .._support import atomic, checks, progress
from .._support.types import Floats
from ..fractal import TrueModes
from ..grid import Grid
from ..modes import Modes
from ..symmetry import TYPES
from . import _caption, _library, _raster
from ._library import LEVELS, SAMPLED_LEVEL, Library, Mode

# A selection slider's readout takes typing but ignores it, so it should not invite any.
_STYLE = """<style>
.snowlib-level .widget-readout { pointer-events: none }
.snowlib-status .widget-html-content { line-height: 1.3; overflow-wrap: anywhere }
.snowlib-error { color: var(--jp-error-color1, red) }
</style>"""


class Explorer(widgets.VBox):  # type: ignore[misc]
    """Look through the snowflake's eigenfunctions, starting from ψk at a level.

    `mode` is what is on show. The controls `level`, `k`, `bc`, `symmetry`, `view`, `zoom` and
    `angle` are widgets: setting one's `.value` is the same as moving it. `picture.value` is the
    PNG, and `caption.value` and `status.value` are the HTML beside and below it.
    """

    mode: Mode

    def __init__(self, level: float = 5, k: int = 1, bc: str = "dirichlet") -> None:
        if level != math.inf:
            level = checks.integer("level", level, 1, 7, "or math.inf for the true snowflake")
        self._library = Library()
        most = self._library.most(level, None)
        k, bc = checks.integer("k", k, 1, most), checks.condition(bc)
        self._busy = False
        self._sample = lru_cache(maxsize=2)(_sample)  # the two of a pair, for the angle slider

        # A level is solved only where its slider is let go.
        levels = [(_caption.level_name(level), level) for level in LEVELS]
        self.level = _control(
            widgets.SelectionSlider, "level", options=levels, value=level, continuous_update=False
        )
        self.k = _control(widgets.IntSlider, "k", value=k, min=1, max=most)
        self.angle = _control(widgets.IntSlider, "angle", min=0, max=180, step=5)
        self.bc = _buttons(checks.CONDITIONS, bc)
        self.view = _buttons(_raster.VIEWS, "paper")
        self.zoom = _buttons(tuple(_raster.ZOOMS), "whole")
        types = [("all", "all"), *((label, label) for label in TYPES)]
        self.symmetry = _control(widgets.Dropdown, "type", options=types)
        self.k.layout.width = f"{_raster.SIZE + 300}px"
        self.k.layout.max_width = "98%"

        self.picture = _raster.frame()
        self.caption = widgets.HTML(layout={"height": "480px"})
        self.status = widgets.HTML(layout={"width": "300px"}).add_class("snowlib-status")
        self._bar = widgets.FloatProgress(description="solving", max=1)
        self._bar.layout.visibility, self._bar.layout.width = "hidden", "230px"
        super().__init__(self._arrange())
        self.add_class("snowlib-explorer")
        self._show(new_type=False)
        for name in ("level", "k", "angle", "bc", "view", "zoom", "symmetry"):
            getattr(self, name).observe(self._moved, "value")

    def _arrange(self) -> list[Any]:
        saves = [widgets.Button(description=f"Save {what}") for what in ("picture", "vector")]
        saves[0].on_click(lambda _: self._save_anew(".png"))
        saves[1].on_click(lambda _: self._save_anew(".csv"))
        side = widgets.VBox([self.caption, widgets.HBox(saves), self.status])
        side.layout.margin = "0 0 0 16px"
        rows = [
            [self.level, self.bc, self._bar],
            [self.angle, self.view],
            [self.symmetry, self.zoom],
            [self.k],
            [self.picture, side],
        ]
        style = widgets.HTML(_STYLE, layout={"display": "none"})
        return [*(widgets.HBox(row, layout={"flex_flow": "row wrap"}) for row in rows), style]

    def __repr__(self) -> str:
        return "<Explorer: run this cell in JupyterLab to get the sliders>"

    def save(self, path: str | PathLike[str]) -> None:
        """Write the picture (`.png`), the vector (`.npy`, `.txt`), or rows x, y, u (`.csv`)."""
        suffix = checks.choice("the ending", Path(path).suffix, (".png", ".npy", ".txt", ".csv"))
        u = self.mode.u
        with atomic.writing(path) as file:
            if suffix == ".png":
                file.write(self.picture.value)
            elif suffix == ".npy":
                np.save(file, u)
            elif suffix == ".txt":
                np.savetxt(file, u, "%.17g")
            else:
                rows = np.c_[Grid.of(u).points, u]
                np.savetxt(file, rows, "%.17g", ",", header="x,y,u", comments="")

    def _save_anew(self, suffix: str) -> None:
        with self._reporting():
            mode = self.mode
            level = "true" if mode.level == math.inf else f"level{mode.level}"
            stem = f"psi{mode.k}-{mode.bc}-{level}"
            paths = (Path(stem + f"-{n}" * (n > 1) + suffix) for n in count(1))
            self.save(path := next(path for path in paths if not path.exists()))
            self.status.value = f"Saved {html.escape(str(path))} in the kernel's folder"

    def _moved(self, change: dict[str, Any]) -> None:
        if not self._busy:
            with self._reporting():
                self._show(new_type=change["owner"] is self.symmetry)

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        """Show progress and errors in the widget; Jupyter would swallow them."""
        self._busy, self.status.value = True, ""
        token = progress.listener.set(self._progress)
        try:
            yield
        except (Exception, KeyboardInterrupt) as error:
            stopped = isinstance(error, KeyboardInterrupt)
            text = "Stopped." if stopped else html.escape(str(error) or repr(error))
            self.status.value = f'<span class="snowlib-error">{text}</span>'
        finally:
            progress.listener.reset(token)
            self._busy, self._bar.layout.visibility = False, "hidden"

    def _progress(self, title: str, fraction: float) -> None:
        self._bar.value, self._bar.layout.visibility = fraction, "visible"

    def _show(self, new_type: bool) -> None:
        level, bc = self.level.value, self.bc.value
        only = None if self.symmetry.value == "all" else self.symmetry.value
        if (most := self._library.most(level, only)) == 0:
            raise ValueError(f"Level {level} has no mode of type {only}. Raise the level.")
        rank = self.k.value
        if new_type:  # stay at the same place in the spectrum
            before = self._library.fetch(self.mode.level, self.mode.bc, self.mode.k, None)
            rank = max(sum(k <= self.mode.k for k in _library.indices(before, only)), 1)
        self.k.max, self.k.description = most, "number" if only else "k"
        self.k.value = rank = min(rank, most)

        modes = self._library.fetch(level, bc, rank, only)
        k = _library.indices(modes, only)[rank - 1]
        label, partner = modes.symmetries[k - 1], _library.partner(modes, k)
        self.angle.disabled = partner is None
        if partner is None or (hasattr(self, "mode") and k != self.mode.k):
            self.angle.value = 0
        canvas, theta = _raster.canvas(level, bc, self.zoom.value), math.radians(self.angle.value)
        terms = [(math.cos(theta), k), *([(math.sin(theta), partner)] if theta else [])]
        parts = [[c * part for part in self._sample(modes, j, canvas)] for c, j in terms]
        u, pixels = (np.sum(part, axis=0) for part in zip(*parts, strict=True))

        picture = canvas.paint(u, pixels, self.view.value)
        eigenvalue = float(modes.eigenvalues[k - 1])
        self.mode = Mode(level, bc, k, eigenvalue, label, partner, self.angle.value, u)
        rank = modes.symmetries[:k].count(label)
        history = self._library.history(bc, label, rank)
        self.picture.value = picture
        self.caption.value = _caption.caption(self.mode, rank, modes.eigenvalues, history)


def _sample(modes: Modes | TrueModes, k: int, canvas: _raster.Canvas) -> tuple[Floats, Floats]:
    """ψk on a grid, and at a canvas's points."""
    if isinstance(modes, TrueModes):
        return modes.psi(k, SAMPLED_LEVEL), modes.evaluate(k, canvas.points)
    u = modes.psi(k)
    return u, canvas.matrix @ u


def _control(kind: Callable[..., Any], name: str, **options: Any) -> Any:
    control = kind(description=name, **options, layout={"width": "360px", "margin": "2px"})
    return control.add_class(f"snowlib-{name}")


def _buttons(choices: tuple[str, ...], value: str) -> Any:
    options = [(choice.title(), choice) for choice in choices]
    return widgets.ToggleButtons(options=options, value=value, style={"button_width": "110px"})
