"""The viewer as one file that needs neither Python nor a network."""

import base64
import json
from string import Template

import numpy as np

from .._support.checks import CONDITIONS
from ..solvers import solve
from . import _caption, _picture
from ._library import SAMPLED_LEVEL, Shelf
from ._viewer import COLOURS, WEB, script

_MODES = 100


def page() -> bytes:
    """The first hundred modes of both conditions, with their viewer."""
    shelves, ks = {}, list(range(1, _MODES + 1))
    for bc in CONDITIONS:
        modes = solve(SAMPLED_LEVEL, _MODES + 1, bc)  # the last may have a partner
        shelf = Shelf(SAMPLED_LEVEL, modes, modes)
        frames = [shelf.picture(k).frame() for k in ks]
        bank = _picture.bank(modes, SAMPLED_LEVEL)
        # Three of a float's four bytes keep five digits at every magnitude.
        floats = np.frombuffer(bank.pop("values"), "<u4") + np.uint32(128)
        shelves[bc] = {
            "frames": [frame | {"lattice": None, "values": None} for frame in frames],
            "captions": [_caption.caption(shelf, k, 0, {}) for k in ks],
            "spectrum": _caption.ticks(shelf, ks),
            "bank": bank,
            "values": _text(floats.astype("<u4").view(np.uint8).reshape(-1, 4)[:, 1:].tobytes()),
        }
    data = {"lattice": _text(frames[0]["lattice"]), "colours": COLOURS, "shelves": shelves}
    text = Template((WEB / "page.html").read_text("utf-8")).substitute(
        css=(WEB / "viewer.css").read_text("utf-8"),
        script=script("page.js"),
        data=json.dumps(data, separators=(",", ":")).replace("<", r"\u003c"),
        most=_MODES,
        level=SAMPLED_LEVEL,
    )
    return text.encode()


def _text(raw: bytes) -> str:
    return base64.b64encode(raw).decode()
