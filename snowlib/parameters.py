"""Tidy a notebook's parameters, which papermill passes on as they were typed."""

from ._support.checks import condition, levels

__all__ = ["condition", "levels"]
