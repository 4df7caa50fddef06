"""How old a snapshot's data is."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class SensorAge:
    """How old one sensor's newest data in a snapshot is, by this computer's steady clock."""

    sender: str
    """In a copy's snapshot, the name of the sender. Otherwise it is empty."""
    sensor: int
    """The sensor's number."""
    seconds: float
    """Since its newest frame was mapped. In a copy, it leaves out the message's time on its way."""
