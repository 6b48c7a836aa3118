"""How far `method="nested"` goes. A solve asks this before it loads that solver."""

from ..geometry import _d6

NESTED_LEVELS = 30
_NESTED_MODES = 2000


def nested_most(symmetry: str | None) -> int:
    """The largest k. One symmetry type gets its share of the whole."""
    if symmetry not in _d6.TYPES:
        return _NESTED_MODES
    return int(_NESTED_MODES * _d6.share(symmetry))
