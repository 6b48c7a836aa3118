"""Sliders for the snowflake's eigenfunctions: `Explorer()` shows them in JupyterLab."""

from ._library import Mode
from ._widget import Explorer

__all__ = ["Explorer", "Mode"]
