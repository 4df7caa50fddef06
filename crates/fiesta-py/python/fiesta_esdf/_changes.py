"""The map in another process: a sender, and the copy that follows its messages."""

from __future__ import annotations

import math
from typing import Literal

from . import _arguments as check
from . import _keywords, _native
from ._field import Field


class ChangeSender:
    """Turns a map's snapshots into messages for any number of copies, by whatever transport you have.

    Each sender to a copy needs a `name` of its own. A copy refuses to mix senders that name
    different coordinate frames. For a live map, give a `sensor_timeout`: copies are then stale while
    the snapshot has no frame that was mapped within so many seconds.
    """

    def __init__(self, name: str, *, frame: str = "", sensor_timeout: float = math.inf) -> None:
        if not sensor_timeout >= 0:
            raise ValueError(f"sensor_timeout is {sensor_timeout}, but must be 0 or more seconds")
        self._native = _native.ChangeSender(name, frame, sensor_timeout)

    def encode(self, field: Field, time: float = 0.0) -> bytes:
        """The message that leads from the last snapshot to this one. The first holds the whole map.

        Send one at least every second, changed or not: a copy takes silence to mean that it is stale.
        """
        return self._native.encode(field._native, time, False)

    def finish(self, field: Field, time: float = 0.0) -> bytes:
        """As `encode`, for the message that ends a stream. Its copies then stay fresh."""
        return self._native.encode(field._native, time, True)

    def whole(self) -> bytes:
        """The whole map as of the last message, for a copy that joins now."""
        return self._native.answer(None)

    def answer(self, request: bytes) -> bytes:
        """What the copy that made this request lacks, which may be nothing."""
        return self._native.answer(bytes(request))


class MapCopy:
    """The map of one or more senders, with its exact distances and its tracks.

    Where senders disagree, occupied wins over free, and free over unknown. By default it has their
    greatest `max_distance`, and unknown space is an obstacle if it is for any of them. A sender
    that is silent for `patience` seconds makes it stale.
    """

    def __init__(
        self,
        *,
        max_distance: float | None = None,
        unknown: Literal["free", "obstacle"] | None = None,
        memory_limit: float | None = None,
        patience: float = 3.0,
    ) -> None:
        if not patience >= 0:
            raise ValueError(f"patience is {patience}, but must be 0 or more seconds")
        given = {"max_distance": max_distance, "unknown": unknown, "memory_limit": memory_limit}
        self._native = _native.MapCopy(_keywords.for_mapper(given, None), patience)

    def receive(self, messages: bytes) -> None:
        """Takes whole messages, end to end. They may come late, twice or not at all.

        One that is damaged, or does not fit the other senders, raises ValueError.
        """
        self._native.receive(bytes(messages))

    def read(self, path: check.Path) -> None:
        """Takes in a .changes file. If that raises, what came before the fault stays in the copy."""
        self._native.read(path)

    def is_stale(self) -> bool:
        """Whether it lags a sender, or a sender's sensors are silent. Do not fly by it then, and send a `request`."""
        return self._native.is_stale()

    def request(self) -> bytes:
        """A short message that asks every sender for what the copy lacks."""
        return self._native.request()

    def update(self) -> Field | None:
        """A snapshot, stale or not. None until some sender's whole map has come."""
        field = self._native.update()
        return None if field is None else Field(field)

    def forget(self, sender: str) -> None:
        """Drops a sender that has gone for good, with all that only it has seen."""
        self._native.forget(sender)

    def save(self, path: check.Path) -> None:
        """Writes a .fiesta map."""
        self._native.save(path)

    @property
    def senders(self) -> list[str]:
        """The names of those that it has heard."""
        return self._native.about()[0]

    @property
    def frame(self) -> str:
        """The coordinate frame that the senders name; empty if none does."""
        return self._native.about()[1]

    @property
    def time(self) -> float | None:
        """The latest time of any sender's snapshot."""
        return self._native.about()[2]
