"""Trajectories for a quadrotor."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments as check
from . import _native
from ._field import Field


class PlanError(RuntimeError):
    """There is no trajectory.

    `reason` is "start_blocked", "goal_blocked", "no_way", "out_of_budget" or "too_fast".
    """

    def __init__(self, message: str, reason: str) -> None:
        super().__init__(message, reason)
        self.reason = reason

    def __str__(self) -> str:
        return str(self.args[0])


@dataclass(frozen=True, eq=False)
class Trajectory:
    """N times in seconds, and N×3 arrays of the motion at each. It ends at rest on the goal."""

    time: NDArray[np.float64]
    position: NDArray[np.float64]
    velocity: NDArray[np.float64]
    acceleration: NDArray[np.float64]

    def __repr__(self) -> str:
        metres = np.linalg.norm(np.diff(self.position, axis=0), axis=1).sum()
        return f"<Trajectory of {metres:.2f} m in {self.time.max(initial=0):.2f} s, as {len(self.time)} samples>"


def plan(
    field: Field,
    start: ArrayLike,
    goal: ArrayLike,
    *,
    radius: float = 0.3,
    max_speed: float = 3.0,
    max_acceleration: float = 2.0,
    unknown: Literal["free", "obstacle"] = "free",
    bounds: ArrayLike | None = None,
    velocity: ArrayLike = (0, 0, 0),
    acceleration: ArrayLike = (0, 0, 0),
    step: float = 0.01,
) -> Trajectory:
    """A trajectory that keeps `radius` from every obstacle, sampled every `step` seconds.

    The limits hold on each axis. `velocity` and `acceleration` are those at the start. `bounds` is
    two opposite corners of a box to stay in. With `unknown="obstacle"` it keeps out of unknown
    space, as it always does in a field that counts that as an obstacle. Raises `PlanError` if there
    is no trajectory.
    """
    if unknown not in ("free", "obstacle"):
        raise ValueError(f'unknown is {unknown!r}, but must be "free" or "obstacle"')
    corners = None
    if bounds is not None:
        box = check.vector("bounds", check.numbers("bounds", bounds, "two corners").ravel(), 6)
        corners = [box[:3], box[3:]]
    motion = {"start": start, "velocity": velocity, "acceleration": acceleration}
    request = {
        "start": [check.position(name, value) for name, value in motion.items()],
        "goal": check.position("goal", goal),
        "radius": radius,
        "max_speed": max_speed,
        "max_acceleration": max_acceleration,
        "avoid_unknown": unknown == "obstacle",
        "bounds": corners,
        "step": step,
    }
    rows = _native.plan(field._native, request).reshape(-1, 10)
    return Trajectory(rows[:, 0], rows[:, 1:4], rows[:, 4:7], rows[:, 7:])
