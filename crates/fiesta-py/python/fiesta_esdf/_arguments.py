"""Checks arguments, and finds the view of an array that the native half can read in place."""

from __future__ import annotations

from os import PathLike
from typing import Any, Union

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import ArrayLike, NDArray

Path = Union[str, "PathLike[str]"]


def numbers(name: str, value: ArrayLike, expected: str) -> NDArray[Any]:
    """An array of real numbers. What a masked array hides is missing, so it turns NaN or 0."""
    if isinstance(value, np.ma.MaskedArray):
        value = np.ma.filled(value, np.nan if value.dtype.kind == "f" else 0)
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} must be {expected}: {error}") from None
    if array.dtype.kind not in "fiu":
        raise ValueError(f"{name} holds {array.dtype}, but must be {expected}")
    return array


def wrong_shape(name: str, array: NDArray[Any], expected: str) -> ValueError:
    return ValueError(f"{name} has shape {array.shape}, but must be {expected}")


def vector(name: str, value: ArrayLike, length: int = 3) -> list[float]:
    expected = f"{length} numbers"
    array = numbers(name, value, expected)
    if array.shape != (length,):
        raise wrong_shape(name, array, expected)
    return [float(number) for number in array]


def position(name: str, value: ArrayLike) -> list[float]:
    point = vector(name, value)
    if not np.isfinite(point).all():
        raise ValueError(f"{name} is {point}, but must be finite")
    return point


def pose(name: str, value: ArrayLike) -> list[list[float]]:
    expected = "a 4×4 or 3×4 matrix"
    matrix = numbers(name, value, expected)
    if matrix.shape not in ((4, 4), (3, 4)):
        raise wrong_shape(name, matrix, expected)
    rows: list[list[float]] = matrix.tolist()
    if not all(abs(a - b) < 1e-6 for row in rows[3:] for a, b in zip(row, (0, 0, 0, 1))):
        raise ValueError(f"the last row of {name} is {rows[3]}, but must be 0, 0, 0, 1; is it transposed?")
    return rows[:3]


def intrinsics(value: ArrayLike) -> list[float]:
    expected = "(fx, fy, cx, cy) or a 3×3 camera matrix"
    array = numbers("intrinsics", value, expected)
    if array.shape == (3, 3):
        (fx, skew, cx), (below, fy, cy), last = array.tolist()
        if [skew, below, *last] != [0, 0, 0, 0, 1]:
            raise ValueError("a camera matrix must be [[fx, 0, cx], [0, fy, cy], [0, 0, 1]]")
        return [fx, fy, cx, cy]
    if array.shape != (4,):
        raise wrong_shape("intrinsics", array, expected)
    return [float(number) for number in array]


def points(value: ArrayLike) -> NDArray[Any]:
    """Float32 or float64, with 3 along the last axis."""
    expected = "N×3 numbers"
    array = numbers("points", value, expected)
    if array.shape == (0,):
        array = array.reshape(0, 3)
    if array.shape[-1:] != (3,):
        raise wrong_shape("points", array, expected)
    return array if array.dtype in (np.float32, np.float64) else array.astype(np.float64)


def cloud(value: ArrayLike) -> tuple[NDArray[np.uint8], list[int]]:
    """The bytes that the points span, and where the numbers are among them."""
    array = points(value).reshape(-1, 3)
    if min(array.strides) < array.itemsize or len(array) < 2:
        array = np.array(array, order="C")
    count, (stride, step) = len(array), array.strides
    if count == 0:
        return np.zeros(0, np.uint8), [0, array.itemsize, 0, 0]
    span = (count - 1) * stride + 2 * step + array.itemsize
    return as_strided(array[0, :1].view(np.uint8), (span,), (1,)), [count, array.itemsize, stride, step]


def depth(value: ArrayLike) -> tuple[NDArray[Any], list[int]]:
    """The uint16 or float32 pixels that the image spans, and its width, height and row stride."""
    expected = "an image of height × width numbers"
    image = numbers("depth", value, expected)
    if image.ndim == 3 and image.shape[2] == 1:
        image = image[:, :, 0]
    if image.ndim != 2 or image.size == 0:
        raise wrong_shape("depth", image, expected)
    if image.dtype.kind == "f":
        image = image.astype(np.float32, copy=False)
    elif image.dtype != np.uint16:
        if image.itemsize == 1 or image.min() < 0 or image.max() > 65535:
            raise ValueError(f"depth holds {image.dtype}, but must be floats, or 16-bit values from 0 to 65535")
        image = image.astype(np.uint16)
    (height, width), size = image.shape, image.itemsize
    row, step = image.strides
    if step != size or row < width * size or row % size or not image.flags.aligned:
        image, row = np.array(image, order="C"), width * size
    stride = row // size
    return as_strided(image, ((height - 1) * stride + width,), (size,)), [width, height, stride]
