"""Proved enclosures of the true snowflake's eigenvalues. docs/proof.md is the argument.

Trusted, in reading order: `_balls`, `_checker`, `_traces`, `_shapes`, `_elements`, `_count`, and
`_bounds` but for `terms_for`. That and `_proposer` only suggest.
"""

from ._bounds import Bounds, bounds

__all__ = ["Bounds", "bounds"]
