"""What happens when a control moves.

The controls say what is wanted. If it is solved, it is shown at once. If not, a program that set
the control waits for it, and a person does not: the picture is marked, and a thread solves. What
goes wrong is raised to a program, and written in the panel for a person.

Each background job is given a cancellation token, a `threading.Event`. Stop sets that token for
good, and later jobs get a new one. So a solve ends even if the next click comes before it notices.
"""

import html
import math
import threading
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import lru_cache
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from .._support import atomic, checks, progress
from ..modes._family import AnyModes
from . import _caption, _picture, _saving
from ._cache import FINEST_LEVEL, GivenModes, ModeCache, ModeKey
from ._mode_set import Mode, ModeSet
from ._panel import Panel, moved_in_browser
from ._viewer import Viewer, shut_down

#: A struck wave is made of at least this many modes, if there are as many ...
_MIN_STRUCK = 100
#: ... and of at most this many.
_MAX_STRUCK = 400
#: The default k. Unlike a 1 that was asked for, it gives way to modes that start higher.
_FIRST = checks.AtMost(1)


class _Choice(NamedTuple):
    """The mode that the user last chose, which other levels follow, and the slider's place then."""

    symmetry: str | None
    rank: int
    slider: int


class Explorer(Panel):
    """Look through the snowflake's eigenfunctions, or those of any result in the plane.

    Parameters
    ----------
    level : int, math.inf or modes
        The level to start from, 1 to 10 or `math.inf` for the true snowflake; or modes from
        `solve`, `limit`, `drums.solve` or `load`.
    k : int
        The number of the mode to start from; by default, that of the first.
    bc : {"dirichlet", "neumann"}, optional
        The condition to start from; by default Dirichlet. Modes know their own.

    Attributes
    ----------
    mode : Mode
        What is on show.
    level, k, bc, symmetry, view, zoom, angle : widgets
        Setting one's `.value` is the same as moving it, and waits for the result. A choice that
        cannot be shown raises ValueError, and leaves the explorer as it was.
    picture, caption, status : widgets
        Their `.value` is a PNG, and the HTML beside it.

    Raises
    ------
    ValueError
        If there is no such level or mode, or the modes are not in the plane.

    Examples
    --------
    >>> from snowlib.explorer import Explorer
    >>> explorer = Explorer(level=3, k=2)
    >>> explorer.k.value = 6
    >>> explorer.mode.symmetry
    '++1'
    >>> explorer.close()
    """

    def __init__(self, level: float | AnyModes = 5, k: int = _FIRST, bc: str | None = None) -> None:
        given = ModeSet(level) if isinstance(level, AnyModes) else None
        first_level: Any = level
        self._cache: ModeCache
        if given:
            if bc not in (None, given.bc) and checks.condition(bc) != given.bc:
                raise ValueError(f"these modes are {given.bc.title()}; leave bc out")
            first_level = given.level
            bc = given.bc
            self._cache = GivenModes(given)
        else:
            bc = checks.condition("dirichlet" if bc is None else bc)
            if level != math.inf:
                advice = "or math.inf, or modes"
                first_level = checks.integer("level", level, 1, FINEST_LEVEL, advice)
            self._cache = ModeCache()
        first = given.modes.first if given else 1
        ks = range(first, first + self._cache.max_rank(first_level, None))
        why = "" if given else "for a higher mode, give modes from solve or limit, with first=k"
        k = first if k is _FIRST else checks.integer("k", k, ks[0], ks[-1], why)

        #: The modes to which the one on show belongs.
        self._mode_set = self._cache.fetch(ModeKey(first_level, bc, ks.index(k) + 1, symmetry=None))
        viewer = Viewer(self._requested)
        super().__init__(viewer, level=first_level, k=k, ks=ks, bc=bc, given=given)
        self._cached_mode = lru_cache(maxsize=1)(ModeSet.mode)
        self._cached_picture = lru_cache(maxsize=4)(ModeSet.picture)

        self._lock = threading.RLock()
        self._solver = ThreadPoolExecutor(1, "snowlib-explorer")
        #: The cancellation token of the background jobs that are running or waiting.
        self._cancelled = threading.Event()
        #: Whether the explorer itself is moving the controls.
        self._quiet = False
        #: Whether the viewer is waiting for the modes of a struck wave.
        self._basis_wanted = False
        self._choice: _Choice | None = None
        #: The controls' values for the picture on show. It is empty before the first, or if closed.
        self._settings: dict[Any, Any] = {}

        self._show()
        for control in self._settings:
            control.observe(self._moved, "value")
        self._stop.on_click(lambda _: self._stop_clicked())
        self._save_picture.on_click(lambda _: self._save_anew(".png"))
        self._save_vector.on_click(lambda _: self._save_anew(".csv"))

    def close(self) -> None:
        """Remove it from the page, and free its threads, its widgets and its modes."""
        # The collector also closes an explorer whose `__init__` raised before it had settings.
        if vars(self).get("_settings"):
            self._cancelled.set()
            shut_down(self._solver)
            for control in self._settings:
                control.unobserve(self._moved, "value")
            self._settings = {}
            del self._cache, self._mode_set, self._cached_mode, self._cached_picture
        super().close()

    @property
    def mode(self) -> Mode:
        """What is on show."""
        if not self._settings:
            raise ValueError("this explorer is closed; make a new one")
        with self._lock:
            mode_set = self._mode_set
            shown = self.picture.shown
        return self._cached_mode(mode_set, shown.k, shown.angle)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the mode on show, at rest. Its vector is `mode.u`.

        Parameters
        ----------
        path : str or path
            `.npy` or `.txt` for the vector, `.csv` for rows x, y, u; or `.png`, `.pdf`, `.svg` or
            `.eps` for a figure for print.

        Raises
        ------
        ValueError
            For any other ending.
        """
        suffixes = _saving.FIGURE_SUFFIXES + _saving.VECTOR_SUFFIXES
        suffix = checks.choice("the ending", Path(path).suffix, suffixes)
        with atomic.writing(path) as file:
            if suffix in _saving.FIGURE_SUFFIXES:
                _saving.write_figure(file, suffix, self.picture)
            else:
                _saving.write_vector(file, suffix, self.mode.u, self._mode_set.modes)

    # Events

    def _moved(self, change: Any) -> None:
        """A person or a program has moved a control."""
        control = change.owner
        with self._lock:
            if self._quiet:
                return
            if control is self.symmetry:  # stay at the same place in the spectrum
                ks = self._mode_set.indices(self._type_filter)
                self._set_rank(len([k for k in ks if k <= self.picture.shown.k]))
            if control in (self.k, self.bc, self.symmetry):
                self._choice = None
        if moved_in_browser(control):
            self._answer_person()
        else:
            self._answer_program(control)

    def _requested(self, request: dict[str, Any]) -> None:
        """A key, a button or a click in the viewer."""
        # The browser is slow to lay out a slider, so the picture goes to it first.
        with self._lock, self.k.hold_sync():
            if "gone" in request:  # its output was cleared, as when the cell runs again
                self._cache.keep_only(self._mode_set)
                self._cancel_jobs()
                self.picture.basis = None
                return
            ks = self._mode_set.indices(self._type_filter)
            if "strike" in request:
                self._basis_wanted = True
            elif "step" in request:
                self._set_rank(self._rank + request["step"])
                self._choice = None
            elif request["pick"] in ks:
                self._set_rank(ks.index(request["pick"]) + 1)
                self._choice = None
            self._answer_person()

    def _stop_clicked(self) -> None:
        self._go_back()
        self._complain("Stopped.")

    def _save_anew(self, suffix: str) -> None:
        """Save under a name that no file has yet, and say in the panel what was saved."""
        try:
            self.status.value = "Saving…"
            with self._lock:  # or a solve that ends now could change the picture
                u = self.mode.u if suffix in _saving.VECTOR_SUFFIXES else None
                path = _saving.unused_path(self.picture.shown, u, suffix)
                self.save(path)
                saved = _saving.description(self.picture, u)
            self.status.value = html.escape(f"Saved {path} in the kernel's folder: {saved}")
        except (OSError, MemoryError, ValueError) as error:
            self._complain(error)

    def _answer_program(self, control: Any) -> None:
        """Solve and show what is wanted before returning, or else go back and raise."""
        try:
            self.status.value = ""
            if control is self.angle and self.angle.disabled:
                raise ValueError(f"ψ{self.picture.shown.k} has no partner to be turned towards")
            if not self._show():
                self._solve(self._wanted())
                self._show()
        except BaseException:  # an interrupt too
            self._go_back()
            raise

    def _answer_person(self) -> None:
        """Show what is wanted if it is solved, and leave the rest to the background."""
        self.status.value = ""
        with self._reporting_errors():
            self._show()
            self._solver.submit(self._background_job, self._cancelled)

    @contextmanager
    def _reporting_errors(self) -> Iterator[None]:
        """Write an exception in the panel, and mark the picture if it is out of date."""
        try:
            yield
        except Exception as error:
            self._complain(error)
            if any(control.value != value for control, value in self._settings.items()):
                self.picture.waiting = "Nothing to show for these settings"

    # The controls

    @property
    def _type_filter(self) -> str | None:
        """The one symmetry type to which the slider keeps, or None."""
        return None if self.symmetry.value == "all" else self.symmetry.value

    @property
    def _rank(self) -> int:
        """The k slider's place, from 1. Its value starts at the number of the first mode."""
        return self.k.value - self.k.min + 1

    def _key(self, rank: int, symmetry: str | None) -> ModeKey:
        """The mode of this rank at the controls' level and condition."""
        return ModeKey(level=self.level.value, bc=self.bc.value, rank=rank, symmetry=symmetry)

    def _max_rank(self, symmetry: str | None) -> int:
        return self._cache.max_rank(self.level.value, symmetry)

    def _wanted(self) -> ModeKey:
        """The mode that the controls ask for."""
        level = self.level.value
        symmetry = self._type_filter
        max_rank = self._max_rank(symmetry)
        if max_rank == 0:
            raise ValueError(f"Level {level} has no mode of type {symmetry}. Raise the level.")
        choice = self._choice
        if choice is None:
            return self._key(min(self._rank, max_rank), symmetry)
        # Modes change order from level to level, so follow the chosen one by its type and rank.
        if symmetry is None and choice.rank <= self._cache.available(level, choice.symmetry):
            return self._key(choice.rank, choice.symmetry)
        return self._key(min(choice.slider, max_rank), symmetry)

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        """Move controls without hearing of it."""
        with self._lock:
            was_quiet = self._quiet
            self._quiet = True
            try:
                yield
            finally:
                self._quiet = was_quiet

    def _set_rank(self, rank: int) -> None:
        """Fit the k slider to the level and the type, and put it as near this rank as it goes."""
        with self._quietly():
            self.k.max = self.k.min + max(self._max_rank(self._type_filter) - 1, 0)
            self.k.description = "rank" if self._type_filter else "k"
            self.k.value = min(self.k.min + max(rank - 1, 0), self.k.max)

    def _go_back(self) -> None:
        """Stop solving, and put the controls back to what the picture shows."""
        with self._quietly():
            self._cancel_jobs()
            self._basis_wanted = False
            for control in (self.level, self.bc, self.symmetry, self.angle):
                control.value = self._settings[control]
            self._set_rank(self._settings[self.k] - self.k.min + 1)
            self._choice = None
            self._show()

    # Solving

    def _cancel_jobs(self) -> None:
        """Cancel the background jobs so far, and give later ones a new token."""
        self._cancelled.set()
        self._cancelled = threading.Event()

    def _background_job(self, cancelled: threading.Event) -> None:
        """Solve what is wanted now, and then what may be wanted next."""
        with self._reporting_errors(), suppress(CancelledError):
            while not cancelled.is_set():
                key = self._next_unsolved()
                if key is None:
                    break
                self._solve(key, cancelled)
                self._show()
            time.sleep(0.03)  # let the picture leave the kernel first
            self._prepare_next_pictures()

    def _next_unsolved(self) -> ModeKey | None:
        """The first unsolved of: the wanted mode, a struck wave's last, one beyond the slider."""
        with self._lock:
            keys = [self._wanted()]
            if self._basis_wanted:
                keys.append(self._key(min(_MIN_STRUCK, self._max_rank(None)), None))
            symmetry = self._type_filter
            lead = 1 if symmetry else 12  # about one more mode of each type
            ahead = self._rank * 4 // 3 + lead
            keys.append(self._key(min(ahead, self._max_rank(symmetry)), symmetry))
        for key in keys:
            if self._cache.find(key) is None:
                return key
        return None

    def _solve(self, key: ModeKey, cancelled: threading.Event | None = None) -> None:
        """Solve for a mode, with the progress bar on show.

        Given a token, raise CancelledError once it is set or the level or condition has changed.
        """

        def on_progress(title: str, fraction: float) -> None:
            if cancelled is not None:
                moved_on = self.level.value != key.level or self.bc.value != key.bc
                if cancelled.is_set() or moved_on:
                    raise CancelledError
            self._bar.value = fraction

        self._bar.value = 0
        self._working.layout.visibility = "visible"
        try:
            with progress.listening(on_progress):
                self._cache.fetch(key)
        finally:
            self._working.layout.visibility = "hidden"

    def _prepare_next_pictures(self) -> None:
        """Find the dots of the modes either side of the slider, so that the next step is ready."""
        with self._lock:
            mode_set = self._mode_set
            ks = mode_set.indices(self._type_filter)
            place = self._rank - 1
        for k in ks[max(place - 1, 0) : place + 2]:
            _ = self._cached_picture(mode_set, k, 0).dots

    # Showing

    def _show(self) -> bool:
        """Show the wanted mode and return True if it is solved; otherwise mark the picture."""
        with self._quietly():
            key = self._wanted()
            mode_set = self._cache.find(key)
            if mode_set is None:
                self.picture.waiting = f"Solving {_caption.problem_name(key.bc, key.level)}…"
                return False

            # A mode that is followed to another level may lie beyond the end of the slider there.
            on_slider = mode_set.indices(self._type_filter)[: self._max_rank(self._type_filter)]
            k = min(mode_set.indices(key.symmetry)[key.rank - 1], on_slider[-1])
            self._set_rank(on_slider.index(k) + 1)
            self.angle.disabled = mode_set.partner(k) is None
            if self.angle.disabled or not self._is_same_mode(mode_set, k):
                self.angle.value = 0
            angle = self.angle.value

            with self.picture.hold_sync():
                if not self._is_on_show(mode_set, k, angle):
                    self.picture.show(self._cached_picture(mode_set, k, angle))
                self.picture.spectrum = _caption.spectrum(mode_set, on_slider)
                self.picture.waiting = ""
                if self._basis_wanted:
                    self._send_basis(mode_set)
            symmetry = mode_set.symmetries[k]
            rank = mode_set.rank(k)
            by_level = self._cache.by_level(key.bc, symmetry, rank)
            self.caption.value = _caption.caption(mode_set, k, angle, by_level)

            self._mode_set = mode_set
            if self._choice is None:
                self._choice = _Choice(symmetry, rank, slider=self._rank)
            controls = (self.level, self.bc, self.symmetry, self.k, self.angle)
            self._settings = {control: control.value for control in controls}
            return True

    def _is_same_mode(self, mode_set: ModeSet, k: int) -> bool:
        """Whether ψk has the type and the rank of the mode on show, on whatever level."""
        if not self._settings:
            return False
        shown_k = self.picture.shown.k
        same_type = mode_set.symmetries[k] == self._mode_set.symmetries[shown_k]
        return same_type and mode_set.rank(k) == self._mode_set.rank(shown_k)

    def _is_on_show(self, mode_set: ModeSet, k: int, angle: float) -> bool:
        if not self._settings:
            return False
        shown = self.picture.shown
        same_problem = shown.level == mode_set.level and shown.bc == mode_set.bc
        return same_problem and shown.k == k and shown.angle == angle

    def _send_basis(self, mode_set: ModeSet) -> None:
        """Send the viewer the modes for a struck wave, if enough are solved and it lacks them."""
        count = min(len(mode_set.symmetries), _MAX_STRUCK)
        if count < min(_MIN_STRUCK, self._max_rank(None)):
            return
        self._basis_wanted = False
        sent = self.picture.basis
        key = _picture.problem_key(mode_set.level, mode_set.bc)
        if sent is None or sent["key"] != key or len(sent["modes"]) != count:
            self.picture.basis = mode_set.basis(count)
