"""A figure with controls, for any notebook."""

import html
import inspect
import io
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
from IPython.display import display
from matplotlib.image import imsave

from ..explorer import _live, _readouts
from ._frames import Frames

#: The levels of compression for the first picture, which stays in the notebook, and for the others.
_SMALL = 6
_QUICK = 1


def sliders(
    draw: Callable[..., object], figsize: tuple[float, float] = (9, 4), **controls: Any
) -> None:
    """Show some widgets above a figure, and draw the figure anew whenever one of them moves.

    The axes keep the places that they have in the first picture. Where there is no kernel, that
    picture stands in for it all.

    Parameters
    ----------
    draw : callable
        It is given an empty matplotlib `Figure`, and each control's value under its name. It may
        instead draw through pyplot, and need then have no argument for the figure.
    figsize : (float, float)
        The figure's width and height in inches.
    **controls
        As for ipywidgets' `interact`: a widget that has a `value`, an abbreviation for one such as
        `(1, 7)` or a list of options, or `fixed(data)`, which shows no control. A widget without a
        description gets its name.
    """
    parameters = inspect.signature(draw).parameters
    defaults = {name: parameter.default for name, parameter in parameters.items()}
    arguments = {}
    for name, given in controls.items():
        arguments[name] = _control(name, given, defaults.get(name, inspect.Parameter.empty))
    display(_SliderFigure(draw, figsize, arguments))


def _control(name: str, given: Any, default: Any) -> Any:
    """A widget or a `fixed`, from whatever `interact` would take."""
    if isinstance(given, widgets.Widget) and hasattr(given, "value"):
        return given
    control = widgets.interactive.widget_from_abbrev(given, default)
    if control is None:
        raise TypeError(
            f"{name} is not a control. Give a widget, a range such as (1, 7) or a list of options;"
            f" or pass data as {name}=fixed(...), with fixed from ipywidgets"
        )
    return control


class _SliderFigure(_live.Live):
    """The picture is a PNG of a fixed size, so it neither flickers nor moves the page."""

    def __init__(
        self, draw: Callable[..., object], figsize: tuple[float, float], arguments: dict[str, Any]
    ) -> None:
        self._frames = Frames(draw, figsize)
        self._arguments = arguments
        self._drawn = self._values()
        self._picture = widgets.Image()
        self._message = widgets.HTML()
        self._show(_SMALL)
        controls = self._controls()
        for name, control in controls.items():
            control.description = control.description or name
            control.observe(self._redraw, "value")
            _readouts.refuse_typing(control)
        rows = widgets.VBox(list(controls.values())).add_class("snowlib-controls")
        super().__init__([rows, self._picture, self._message])
        self.add_class("snowlib-sliders")

    def _controls(self) -> dict[str, Any]:
        arguments = self._arguments.items()
        return {name: each for name, each in arguments if not isinstance(each, widgets.fixed)}

    def _still(self) -> _live.Still:
        settings = _readouts.settings(self._controls())
        return _live.Still(self._picture.value, settings, self._frames.boxes)

    def _values(self) -> dict[str, Any]:
        return {name: argument.value for name, argument in self._arguments.items()}

    def _show(self, compression: int) -> None:
        pixels, remark = self._frames.render(self._drawn)
        file = io.BytesIO()
        imsave(file, pixels, format="png", pil_kwargs={"compress_level": compression})
        self._picture.width = pixels.shape[1]
        self._picture.value = file.getvalue()
        self._message.value = remark

    def _redraw(self, change: object = None) -> None:
        values = self._values()
        if all(values[name] is self._drawn[name] for name in values):
            return  # one control has moved another, and both have called
        self._drawn = values
        try:
            self._show(_QUICK)
        except Exception as error:  # JupyterLab would put it in a log that nobody sees
            self._message.value = html.escape(f"{type(error).__name__}: {error}")
            raise

    def __repr__(self) -> str:
        return "<For the sliders, run all cells in JupyterLab>"
