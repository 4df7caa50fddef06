"""What is wrong with a recording."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from . import _arguments, _keywords, _native
from ._warnings import tell

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._options import RecordingOptions

_MAPPER_OPTIONS = ("deskew", "max_range")
_NAMES = ("topic", "pose_topic", "world_frame", "sensor_frame")


class Check(NamedTuple):
    """What `check` has found."""

    verdict: str
    """`right`, `misread`, `poor poses` or `cannot tell`."""
    summary: str
    """The reason, as a sentence."""
    agreement: tuple[float, float] | None
    """How well the frames agree, from 0 to 1: as given, and with the options below."""
    options: dict[str, Any]
    """Keywords to add to `Recording`."""
    settings: dict[str, Any]
    """Keywords to add to `Mapper`."""


def check(
    path: _arguments.Path, *, config: _arguments.Path | None = None, **options: Unpack[RecordingOptions]
) -> Check:
    """Tries the usual mistakes on a sample of a recording's frames, as `fiesta check` does."""
    found = _native.check(_keywords.anchored(path), _keywords.for_recording(options, config))
    verdict, summary, agreement, changes, warnings = found
    tell(warnings)
    values = {name: text if name in _NAMES else _value(text) for name, text in changes}
    settings = {name: values.pop(name) for name in _MAPPER_OPTIONS if name in values}
    return Check(verdict, summary, None if agreement is None else (agreement[0], agreement[1]), values, settings)


def _value(text: str) -> bool | float | str:
    try:
        return float(text)
    except ValueError:
        return text == "true" if text in ("true", "false") else text
