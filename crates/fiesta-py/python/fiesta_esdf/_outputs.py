"""The arrays that a query answers into: new ones, or the caller's `out`, checked."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple, Optional

import numpy as np
from numpy.typing import NDArray

Arrays = tuple[Optional[NDArray[Any]], ...]
"""`out` as a tuple: an array for each part of the answer, or None for a new one."""
Filled = tuple[NDArray[Any], ...]
"""The arrays that the native half fills."""


class Part(NamedTuple):
    """One array of an answer."""

    name: str
    dtype: type[np.generic]
    tail: tuple[int, ...] = ()
    """Its shape for one query."""


class Layout(NamedTuple):
    """The class of an answer, and its arrays."""

    kind: type[Any]
    parts: tuple[Part, ...]

    def prepare(self, out: object, shape: tuple[int, ...], inputs: Mapping[str, NDArray[Any]]) -> Filled:
        """An array for each part of `shape` queries. Nothing is written unless all of `out` is fit."""
        if out is None:
            return tuple([np.empty(shape + tail, dtype) for _, dtype, tail in self.parts])
        arrays, taken = [], dict(inputs)
        for part, (name, given) in zip(self.parts, self._named(out)):
            array = np.empty(shape + part.tail, part.dtype) if given is None else _fit(name, given, part, shape)
            for other, values in taken.items():
                if np.may_share_memory(array, values):
                    raise ValueError(f"{name} overlaps {other}, but must have memory of its own")
            taken[name] = array
            arrays.append(array)
        return tuple(arrays)

    def answer(self, out: object, arrays: Filled) -> Any:
        return out if isinstance(out, self.kind) else self.kind(*arrays)

    def _named(self, out: object) -> list[tuple[str, object]]:
        """What was given for each part, with its name in the caller's words."""
        if isinstance(out, tuple):
            if len(out) != len(self.parts):
                raise ValueError(f"out is a tuple of {len(out)}, but must be {self._tuple()}")
            return [(f"out[{at}]", given) for at, given in enumerate(out)]
        if self.kind is np.ndarray:
            return [("out", out)]
        if not isinstance(out, self.kind):
            raise TypeError(f"out is {type(out).__name__}, but must be {self.kind.__name__}, or {self._tuple()}")
        return [(f"out.{part.name}", getattr(out, part.name)) for part in self.parts]

    def _tuple(self) -> str:
        return f"a tuple of arrays ({', '.join(part.name for part in self.parts)})"


def _fit(name: str, array: object, part: Part, shape: tuple[int, ...]) -> NDArray[Any]:
    # An old mask would hide new answers.
    if not isinstance(array, np.ndarray) or isinstance(array, np.ma.MaskedArray):
        raise TypeError(f"{name} is {type(array).__name__}, but must be a plain NumPy array")
    if array.dtype != part.dtype:
        raise TypeError(f"{name} holds {array.dtype}, but must hold {np.dtype(part.dtype)}")
    if array.shape != shape + part.tail:
        raise ValueError(f"{name} has shape {array.shape}, but must have shape {shape + part.tail}")
    if not array.flags.writeable:
        raise ValueError(f"{name} is read-only, but must be writable")
    if not array.flags.c_contiguous:
        raise ValueError(f"{name} has strides {array.strides}, but must be C-contiguous")
    if not array.flags.aligned:
        raise ValueError(f"{name} is not aligned, but must start at a multiple of {array.dtype.alignment} bytes")
    return array
