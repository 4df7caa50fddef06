"""Moving objects."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True, eq=False)
class Track:
    """A moving object, as a snapshot knows it: a box along the world's axes, with a velocity."""

    id: int
    """Stays the same while the object is followed, and is never given to another."""
    position: NDArray[np.float64]
    """The box's centre at the snapshot's time."""
    size: NDArray[np.float64]
    """The box's edges. It holds the side that was seen, so the object can be deeper."""
    velocity: NDArray[np.float64]
    """Metres a second."""
    velocity_sigma: float
    """The standard deviation of each component of the velocity."""
    unseen_for: float
    """Seconds since its last sighting. For that long `position` is a prediction."""

    def position_in(self, seconds: ArrayLike) -> NDArray[np.float64]:
        """The box's centre so many seconds after the snapshot, if it keeps its velocity. N times give N×3."""
        return self.position + self.velocity * np.asarray(seconds, np.float64)[..., None]


@dataclass(frozen=True)
class Encounter:
    """Where a flight comes nearest to a track."""

    id: int
    """The track's."""
    distance: float
    """Metres to its predicted box, less a margin for its uncertainty. 0 or less where they meet."""
    seconds: float
    """After the snapshot."""


@dataclass(frozen=True, eq=False)
class Encounters:
    """An `Encounter` for each of N flights. If there is no track, the ids are -1 and the rest is NaN."""

    id: NDArray[np.int64]
    distance: NDArray[np.float64]
    seconds: NDArray[np.float64]
