"""What comes of correcting poses, and of aligning to a map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


def matrix(rows: Sequence[Sequence[float]]) -> NDArray[np.float64]:
    return np.array([*rows, [0.0, 0.0, 0.0, 1.0]])


@dataclass(frozen=True)
class Corrected:
    """What a correction does."""

    key_poses: int
    """How many of the corrected poses fall within the frames' time."""
    kept_frames: int
    moved_frames: int
    """Those of the kept frames that are mapped again."""
    largest_shift: float
    """The most metres by which the sensor's place moves."""


@dataclass(frozen=True, eq=False)
class Alignment:
    """How a frame, some points or another map lie in a map."""

    pose: NDArray[np.float64]
    """4×4. It takes them into the map."""
    overlap: float
    """The share of them that then lie where the map has been observed."""
    fit: float
    """The share of those that lie at an obstacle, or right beside one."""
    is_good: bool
    """Whether they overlap and fit well enough to believe it."""
    unfixed_slides: NDArray[np.float64]
    """N×3 directions, in the map's frame, along which the scene does not fix the pose."""
    unfixed_turns: NDArray[np.float64]
    """N×3 axes about which it does not. These motions keep the guess."""
