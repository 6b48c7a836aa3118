"""What happens when a control moves.

The controls say what is wanted. If it is solved, it is shown at once. If not, a program that set
the control waits for it, and a person does not: the picture is marked, and a thread solves.
"""

import math
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import Any, NamedTuple

from .._support import checks, progress
from . import _caption, _picture
from ._library import LEVELS, MOST, Library, Mode, Shelf, available, most
from ._panel import Panel
from ._viewer import Viewer

#: How many modes a struck wave is made of, at least.
_STRUCK = 100


class _Need(NamedTuple):
    """The mode of a rank in one type, or in all."""

    level: float
    bc: str
    rank: int
    symmetry: str | None


class _Choice(NamedTuple):
    """The mode that the user last chose, which other levels follow, and the slider's place then."""

    symmetry: str
    rank: int
    slider: int


class Explorer(Panel):
    """Look through the snowflake's eigenfunctions, starting from ψk at a level.

    `mode` is what is on show. The controls `level`, `k`, `bc`, `symmetry`, `view`, `zoom` and
    `angle` are widgets: setting one's `.value` is the same as moving it. `picture.value` is a
    PNG, and `caption.value` and `status.value` are the HTML beside it.
    """

    def __init__(self, level: float = 5, k: int = 1, bc: str = "dirichlet") -> None:
        if level != math.inf:
            why = "or math.inf for the true snowflake"
            level = checks.integer("level", level, 1, int(LEVELS[-2]), why)
        k, bc = checks.integer("k", k, 1, most(level, None)), checks.condition(bc)
        super().__init__(Viewer(self._requested), level, k, most(level, None), bc)
        self._library, self._mode = Library(), lru_cache(maxsize=1)(Shelf.mode)
        self._picture = lru_cache(maxsize=4)(Shelf.picture)
        self._lock, self._solver = threading.RLock(), ThreadPoolExecutor(1, "snowlib-explorer")
        self._quiet = self._halted = self._struck = False
        self._choice: _Choice | None = None
        self._settings: dict[Any, Any] = {}  # the controls' values for the picture on show
        self._shelf = self._library.fetch(*self._need())
        self._show()
        for control in (self.level, self.k, self.angle, self.bc, self.symmetry):
            control.observe(self._moved, "value")
        self._stop.on_click(lambda _: self._give_up())

    @property
    def mode(self) -> Mode:
        with self._lock:
            shelf, shown = self._shelf, self.picture.shown
        return self._mode(shelf, shown.k, shown.angle)

    @property
    def _only(self) -> str | None:
        return None if self.symmetry.value == "all" else self.symmetry.value

    def _need(self) -> _Need:
        level, bc, only, choice = self.level.value, self.bc.value, self._only, self._choice
        if most(level, only) == 0:
            raise ValueError(f"Level {level} has no mode of type {only}. Raise the level.")
        if choice and not only and choice.rank <= available(level, choice.symmetry):
            return _Need(level, bc, choice.rank, choice.symmetry)
        return _Need(
            level, bc, min(choice.slider if choice else self.k.value, most(level, only)), only
        )

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        """Move controls without hearing of it."""
        with self._lock:
            before, self._quiet = self._quiet, True
            try:
                yield
            finally:
                self._quiet = before

    def _moved(self, change: Any) -> None:
        with self._lock:
            if self._quiet:
                return
            if change.owner is self.symmetry:  # stay at the same place in the spectrum
                below = sum(k <= self.picture.shown.k for k in self._shelf.indices(self._only))
                self._slide(max(below, 1))
            if change.owner in (self.k, self.bc, self.symmetry):
                self._choice = None
        # ipywidgets holds this lock while it applies a message from the browser.
        self._update(wait=not change.owner._property_lock)

    def _requested(self, request: dict[str, Any]) -> None:
        """A key, a button or a click in the viewer."""
        with self._lock:
            ks = self._shelf.indices(self._only)
            if "strike" in request:
                self._struck = True
            elif "step" in request or request["pick"] in ks:
                step = request.get("step")
                self._slide(self.k.value + step if step else ks.index(request["pick"]) + 1)
                self._choice = None
        self._update(wait=False)

    def _slide(self, rank: int) -> None:
        with self._quietly():
            self.k.max = max(most(self.level.value, self._only), 1)
            self.k.description = "rank" if self._only else "k"
            self.k.value = rank

    def _update(self, wait: bool) -> None:
        self._halted, self.status.value = False, ""
        with self._reporting():
            if not self._show() and wait:
                self._solve(self._need(), lambda: False)
                self._show()
            if not wait:
                self._solver.submit(self._work)

    def _work(self) -> None:
        """In the background: solve what is wanted now, and then what may be wanted next."""
        with self._reporting(), suppress(CancelledError):
            while not self._halted and (need := self._next()):
                self._solve(
                    need, lambda: self._halted or need[:2] != (self.level.value, self.bc.value)
                )
                self._show()
            time.sleep(0.03)  # let the picture leave the kernel first
            with self._lock:
                shelf, ks, place = self._shelf, self._shelf.indices(self._only), self.k.value - 1
            for k in ks[max(place - 1, 0) : place + 2]:
                self._picture(shelf, k, 0).dots  # noqa: B018 (so that the next step is ready)

    def _next(self) -> _Need | None:
        with self._lock:
            level, bc, only, rank = self.level.value, self.bc.value, self._only, self.k.value
            needs = [self._need()]
            needs += [_Need(level, bc, min(_STRUCK, most(level, None)), None)] * self._struck
            ahead = min(rank * 4 // 3 + (1 if only else 12), most(level, only))
            needs.append(_Need(level, bc, ahead, only))
        return next((need for need in needs if not self._library.find(*need)), None)

    def _solve(self, need: _Need, unwanted: Callable[[], bool]) -> None:
        def listen(title: str, fraction: float) -> None:
            if unwanted():
                raise CancelledError
            self._bar.value = fraction

        token = progress.listener.set(listen)
        self._bar.value, self._working.layout.visibility = 0, "visible"
        try:
            self._library.fetch(*need)
        finally:
            progress.listener.reset(token)
            self._working.layout.visibility = "hidden"

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except KeyboardInterrupt:
            self._give_up()
        except Exception as error:
            self._complain(error)
            if self._settings != {control: control.value for control in self._settings}:
                self.picture.waiting = "Nothing to show for these settings"

    def _give_up(self) -> None:
        """Stop solving, and put the controls back to what the picture shows."""
        with self._quietly():
            self._halted, self._struck = True, False
            for control, value in self._settings.items():
                control.value = value
            self._slide(self._settings[self.k])
            self._choice = None
            self._show()
            self._complain("Stopped.")

    def _show(self) -> bool:
        """Show what the controls ask for if it is solved, and otherwise mark the picture."""
        with self._quietly():
            need, only, viewer = self._need(), self._only, self.picture
            if not (shelf := self._library.find(*need)):
                viewer.waiting = f"Solving {need.bc.title()}, {_caption.place(need.level)}…"
                return False
            k = shelf.indices(need.symmetry)[need.rank - 1]
            k, ks = k if only else min(k, MOST), shelf.indices(only)[: most(need.level, only)]
            self._slide(ks.index(k) + 1)
            label, rank = shelf.modes.symmetries[k - 1], shelf.rank(k)
            old = viewer.shown if self._settings else None
            if old and (label, rank) != (
                self._shelf.modes.symmetries[old.k - 1],
                self._shelf.rank(old.k),
            ):
                self.angle.value = 0
            self.angle.disabled = shelf.partner(k) is None
            angle = self.angle.value = 0 if self.angle.disabled else self.angle.value

            with viewer.hold_sync():
                if not old or (old.level, old.bc, old.k, old.angle) != (*need[:2], k, angle):
                    viewer.show(self._picture(shelf, k, angle))
                viewer.spectrum, viewer.waiting = _caption.ticks(shelf, ks), ""
                self._offer_bank(shelf)
            history = self._library.history(need.bc, label, rank)
            self.caption.value = _caption.caption(shelf, k, angle, history)
            self._shelf, self._choice = shelf, self._choice or _Choice(label, rank, self.k.value)
            controls = (self.level, self.bc, self.symmetry, self.k, self.angle)
            self._settings = {control: control.value for control in controls}
            return True

    def _offer_bank(self, shelf: Shelf) -> None:
        if self._struck and len(shelf.sample) >= min(_STRUCK, most(shelf.level, None)):
            self._struck, sent = False, self.picture.bank
            key = _picture.key(shelf.level, shelf.sample.bc)
            if not sent or (sent["key"], len(sent["modes"])) != (key, len(shelf.sample)):
                self.picture.bank = _picture.bank(shelf.sample, shelf.level)
