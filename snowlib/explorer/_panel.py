"""The explorer's controls, and its files."""

import html
import math
from itertools import count
from os import PathLike
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import numpy as np

from .. import geometry
from .._support import atomic, checks
from ..grid import Grid
from ..symmetry import TYPES
from . import _caption, _print
from ._library import LEVELS
from ._picture import WHOLE
from ._viewer import Framed, Viewer

VIEWS = ("paper", "colour", "nodal", "surface")
ZOOMS = {"whole": WHOLE, "tip": (0.0, geometry.RADIUS - 0.07, 0.08), "corner": (1 / 3, 0.0, 0.08)}
_PICTURES = (".png", ".pdf", ".svg", ".eps")


class Panel(Framed):
    """The widgets. `Explorer` makes them do something."""

    def __init__(self, viewer: Viewer, level: float, k: int, most: int, bc: str) -> None:
        levels = [(_caption.level_name(level), level) for level in LEVELS]
        types = [("all", "all"), *((f"{t}: {_caption.meaning(t)}", t) for t in TYPES)]
        self.k = widgets.IntSlider(k, 1, most, description="k")
        self.level = widgets.SelectionSlider(
            options=levels, value=level, description="level", continuous_update=False
        )
        self.angle = widgets.IntSlider(0, 0, 180, 5, description="angle")
        self.angle.tooltip = "Mix the two modes of a pair"
        self.symmetry = widgets.Dropdown(options=types, description="type")
        self.bc = _buttons(checks.CONDITIONS, bc)
        self.bc.tooltips = ["The rim is clamped", "The rim is free"]
        self.view, self.zoom = _buttons(VIEWS, "paper"), _buttons(tuple(ZOOMS), "whole")
        self.caption, self.status = widgets.HTML(), widgets.HTML()
        names = ("k", "level", "angle", "symmetry", "bc", "view", "zoom", "caption", "status")
        *controls, _, _ = [getattr(self, name).add_class(f"snowlib-{name}") for name in names]

        self._bar = widgets.FloatProgress(description="solving", max=1, layout={"flex": "3 1 0"})
        self._stop = widgets.Button(description="Stop")
        self._working = widgets.HBox([self._bar, self._stop], layout={"visibility": "hidden"})
        saves = [widgets.Button(description=f"Save {what}") for what in ("picture", "vector")]
        saves[0].on_click(lambda _: self._save_anew(".png"))
        saves[1].on_click(lambda _: self._save_anew(".csv"))
        rest = [widgets.HBox(saves), self._working, self.status, self.caption]
        super().__init__(viewer, controls + rest)

        widgets.dlink((self.view, "value"), (viewer, "view"))
        self.zoom.observe(
            lambda change: change.new and viewer.set_trait("sight", ZOOMS[change.new]), "value"
        )
        viewer.observe(self._name_the_sight, "sight")

    def _name_the_sight(self, change: Any) -> None:
        self.zoom.value = next((name for name, s in ZOOMS.items() if s == tuple(change.new)), None)

    def _complain(self, error: object) -> None:
        """Jupyter would swallow an exception."""
        text = html.escape(str(error) or repr(error))
        self.status.value = f'<span class="snowlib-error">{text}</span>'

    def save(self, path: str | PathLike[str]) -> None:
        """Write the vector (`.npy`, `.txt`), rows x, y, u (`.csv`), or a figure for print.

        A figure is `.png`, `.pdf`, `.svg` or `.eps`.
        """
        suffix = checks.choice(
            "the ending", Path(path).suffix, (*_PICTURES, ".npy", ".txt", ".csv")
        )
        with atomic.writing(path) as file:
            if suffix in _PICTURES:
                shown, sight = self.picture.shown, tuple(self.picture.sight)
                title = f"{shown.label}\n{shown.bc.title()}, {_caption.place(shown.level)}"
                file.write(_print.draw(shown, self.view.value, sight, suffix[1:], title))
            elif suffix == ".npy":
                np.save(file, self.mode.u)
            elif suffix == ".txt":
                np.savetxt(file, self.mode.u, "%.17g")
            else:
                rows = np.c_[Grid.of(self.mode.u).points, self.mode.u]
                np.savetxt(file, rows, "%.17g", ",", header="x,y,u", comments="")

    def _save_anew(self, suffix: str) -> None:
        shown = self.picture.shown
        level = "true" if shown.level == math.inf else f"level{shown.level}"
        stem = f"psi{shown.k}{f'-turned{shown.angle:g}' * bool(shown.angle)}-{shown.bc}-{level}"
        paths = (Path(stem + f"-{n}" * (n > 1) + suffix) for n in count(1))
        try:
            self.status.value = "Saving…"
            self.save(path := next(path for path in paths if not path.exists()))
            self.status.value = f"Saved {html.escape(str(path))} in the kernel's folder"
        except (OSError, MemoryError) as error:
            self._complain(error)


def _buttons(choices: tuple[str, ...], value: str) -> Any:
    return widgets.ToggleButtons(options=[(c.title(), c) for c in choices], value=value)
