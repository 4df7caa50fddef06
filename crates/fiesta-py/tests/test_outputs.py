"""With `out`, a query fills the caller's arrays, or says why it cannot and writes nothing."""

from __future__ import annotations

import tracemalloc
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pytest
from fiesta_esdf import Field, Mapper, Samples
from scenes import PROBES, walk

STARTS, ENDS = PROBES[:300], PROBES[300:600]
QUERIES: dict[str, Callable[..., Any]] = {
    "sample": lambda f, a, b, **out: f.sample(a, **out),
    "closest_obstacle": lambda f, a, b, **out: f.closest_obstacle(a, **out),
    "sphere_is_free": lambda f, a, b, **out: f.sphere_is_free(a, 0.5, **out),
    "segment_is_free": lambda f, a, b, **out: f.segment_is_free(a, b, 0.2, ahead=1, **out),
    "segment_clearance": lambda f, a, b, **out: f.segment_clearance(a, b, 1, **out),
    "cast_ray": lambda f, a, b, **out: f.cast_ray(a, b, **out),
    "nearest_track": lambda f, a, b, **out: f.nearest_track(a, b, 1, **out),
}
each_query = pytest.mark.parametrize("query", QUERIES.values(), ids=list(QUERIES))


@pytest.fixture(scope="module")
def field() -> Field:
    return walk(Mapper(), range(36)).update()


def arrays(answer: Any) -> list[Any]:
    return [answer] if isinstance(answer, np.ndarray) else list(vars(answer).values())


@each_query
@pytest.mark.parametrize("shape", [(300, 3), (10, 30, 3)])
def test_an_earlier_answer_is_filled_again(field: Field, query: Callable[..., Any], shape: tuple[int, ...]) -> None:
    starts, ends = STARTS.reshape(shape), ENDS.reshape(shape)
    out, expected = query(field, ends, starts), arrays(query(field, starts, ends))
    assert any(old.tobytes() != new.tobytes() for old, new in zip(arrays(out), expected))
    assert query(field, starts, ends, out=out) is out
    np.testing.assert_equal(arrays(out), expected)


@each_query
@pytest.mark.parametrize("rows", [slice(0, 300), slice(0, 0), 7])
def test_a_tuple_of_slices_is_filled_and_nothing_beside_them(field: Field, query: Callable[..., Any], rows: Any) -> None:
    expected = arrays(query(field, STARTS, ENDS))
    whole = [np.ones((400, *array.shape[1:]), array.dtype) for array in expected]
    out = tuple(array[rows, ...] for array in whole)
    answer = arrays(query(field, STARTS[rows], ENDS[rows], out=out))
    assert len(answer) == len(out) and all(array is given for array, given in zip(answer, out))
    for array, values in zip(whole, expected):
        np.testing.assert_equal(array[rows], values[rows])
        assert (np.delete(array, rows, axis=0) == 1).all()


def test_none_stands_for_a_new_array(field: Field) -> None:
    distance = np.empty(300)
    samples = field.sample(STARTS, out=(distance, None, None))
    assert samples.distance is distance
    np.testing.assert_equal(vars(samples), vars(field.sample(STARTS)))


def test_a_point_without_an_answer_leaves_no_old_number(field: Field) -> None:
    out = field.sample([[5, 0, 0]])
    assert out.distance[0] > 0 and out.state[0] == 1
    field.sample([[np.nan, 0, 0]], out=out)
    assert np.isnan(out.distance).all() and np.isnan(out.gradient).all() and out.state[0] == 0


def test_sampling_into_out_makes_no_array(field: Field) -> None:
    points = np.tile(PROBES[:10], (10_000, 1))
    out = field.sample(points)
    tracemalloc.start()
    field.sample(points, out=out)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < out.state.nbytes / 4


@pytest.mark.parametrize(
    ("gradient", "error", "words"),
    [
        (np.zeros((3, 300)), ValueError, r"has shape \(3, 300\), but must have shape \(300, 3\)"),
        (np.zeros((300, 3), "f4"), TypeError, "holds float32, but must hold float64"),
        (np.zeros((300, 3), np.dtype("f8").newbyteorder()), TypeError, "holds [<>]f8"),
        (np.zeros((300, 3), order="F"), ValueError, "has strides .* C-contiguous"),
        (np.zeros((300, 4))[:, :3], ValueError, "has strides .* C-contiguous"),
        (np.frombuffer(bytes(7200)).reshape(300, 3), ValueError, "is read-only"),
        (np.zeros(7201, "u1")[1:].view("f8").reshape(300, 3), ValueError, "is not aligned"),
        (np.ma.zeros((300, 3)), TypeError, "is MaskedArray"),
        ([[0.0] * 3] * 300, TypeError, "is list"),
        (STARTS, ValueError, "overlaps points"),
    ],
)
def test_an_unfit_array_is_named_and_nothing_is_written(
    field: Field, gradient: Any, error: type[Exception], words: str
) -> None:
    distance, state = np.full(300, 9.0), np.full(300, 9, np.uint8)
    with pytest.raises(error, match=rf"out\[1\] {words}"):
        field.sample(STARTS, out=(distance, gradient, state))
    with pytest.raises(error, match=rf"out\.gradient {words}"):
        field.sample(STARTS, out=Samples(distance, gradient, state))
    assert (distance == 9).all() and (state == 9).all()


def test_parts_of_one_buffer_may_touch_but_not_overlap(field: Field) -> None:
    buffer = np.concatenate([STARTS.ravel(), np.zeros(1200)])
    points, distance, gradient = buffer[:900].reshape(300, 3), buffer[900:1200], buffer[1200:].reshape(300, 3)
    np.testing.assert_equal(vars(field.sample(points, out=(distance, gradient, None))), vars(field.sample(STARTS)))
    with pytest.raises(ValueError, match=r"out\[1\] overlaps out\[0\]"):
        field.sample(points, out=(buffer[901:1201], gradient, None))
    with pytest.raises(ValueError, match=r"out\[0\] overlaps max_range"):
        field.cast_ray(points, ENDS, np.abs(distance, out=distance), out=(distance, None))


def test_the_wrong_kind_of_out_is_refused(field: Field) -> None:
    contacts: Any = field.closest_obstacle(STARTS)
    with pytest.raises(TypeError, match=r"out is Contacts, but must be Samples, or .* \(distance, gradient, state\)"):
        field.sample(STARTS, out=contacts)
    with pytest.raises(ValueError, match="out is a tuple of 2"):
        field.sample(STARTS, out=(None, None))
    with pytest.raises(TypeError, match="out holds float64, but must hold bool"):
        field.sphere_is_free(STARTS, 1, out=contacts.distance)


def test_threads_fill_their_own_rows_of_one_array(field: Field) -> None:
    distance, parts = np.empty(4000), [slice(at, at + 500) for at in range(0, 4000, 500)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda rows: field.sample(PROBES[rows], out=(distance[rows], None, None)), parts))
    np.testing.assert_equal(distance, field.sample(PROBES).distance)
