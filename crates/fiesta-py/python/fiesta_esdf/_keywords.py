"""Keywords, as the text that the program would take after their flags."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from . import _arguments as check
from . import _native
from ._warnings import tell

_Known = Mapping[str, tuple[str, bool]]

_OF_MAP: _Known = {name: (kind, repeats) for name, kind, repeats in _native.Config.keywords(False)}
_OF_RECORDING: _Known = {name: (kind, repeats) for name, kind, repeats in _native.Config.keywords(True)}


def for_mapper(given: Mapping[str, Any], file: check.Path | None) -> _native.Config:
    for name in given:
        if name in _OF_RECORDING:
            raise ValueError(f"{name} is no setting of a Mapper, but an option of a Recording")
        if name not in _OF_MAP:
            raise ValueError(f"{name} is no setting; the settings are {', '.join(_OF_MAP)}")
    return _config(given, _OF_MAP, file)


def for_recording(given: Mapping[str, Any], file: check.Path | None) -> _native.Config:
    for name in given:
        if name not in _OF_RECORDING:
            raise TypeError(f"{name} is no option of a Recording; the options are {', '.join(_OF_RECORDING)}")
    return _config(given, _OF_RECORDING, None if file is None else anchored(file))


def anchored(path: check.Path) -> str:
    """A path that still holds after a change of directory, when a recording is opened again."""
    name = os.fsdecode(path)
    return name if os.path.isabs(name) or not name else os.path.join(os.getcwd(), name)


def _config(given: Mapping[str, Any], known: _Known, file: check.Path | None) -> _native.Config:
    texts = []
    for name, value in given.items():
        if value is not None:
            kind, repeats = known[name]
            is_many = repeats and isinstance(value, Iterable) and not isinstance(value, str)
            texts += [(name, _text(name, kind, one)) for one in (value if is_many else [value])]
    config = _native.Config(texts, file)
    tell(config.warnings())
    return config


def _text(name: str, kind: str, value: Any) -> str:
    # A shape's words, like a choice, may have any case.
    if kind == "text" and name != "declare":
        if not isinstance(value, str):
            raise TypeError(f"{name} is {value!r}, but must be a string")
        return value
    if kind == "path" or (kind == "camera" and _names_a_file(value)):
        return anchored(value)
    if kind == "camera" and not isinstance(value, str):
        value = check.intrinsics(value)
    elif kind == "pose" and not isinstance(value, str) and check.numbers(name, value, "a pose").ndim == 2:
        value = check.pose(name, value)
    elif kind == "number" and name in _OF_RECORDING and np.ndim(value) == 0 and hasattr(value, "__float__"):
        value = float(value)
    return ",".join(str(part).lower() for part in np.ravel(value).tolist())


def _names_a_file(value: object) -> bool:
    return isinstance(value, os.PathLike) or (isinstance(value, str) and ("," not in value or os.path.exists(value)))
