"""Likely mistakes, through the `warnings` module."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable
from types import FrameType


class MappingWarning(UserWarning):
    """A likely mistake in a recording or in the settings, such as a wrong depth scale."""


def tell(texts: Iterable[str]) -> None:
    """Warns of each, from the line that called into this package."""
    for text in texts:
        frame: FrameType | None = sys._getframe()
        level = 1
        while frame is not None and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(text, MappingWarning, stacklevel=level)
