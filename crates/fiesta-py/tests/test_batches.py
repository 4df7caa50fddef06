"""An array of queries gives the answers of the single ones."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pytest
from fiesta_esdf import Field, Mapper
from scenes import PROBES, walk

STARTS, ENDS, LENGTHS = PROBES[:200], PROBES[200:400], np.linspace(0, 2, 200)
SPANS = np.column_stack([LENGTHS, LENGTHS + 1])


@pytest.fixture(scope="module")
def field() -> Field:
    return walk(Mapper(), range(36)).update()


@pytest.mark.parametrize(
    ("name", "arrays"),
    [("closest_obstacle", [STARTS]), ("segment_clearance", [STARTS, ENDS, LENGTHS]), ("cast_ray", [STARTS, ENDS])],
)
def test_contacts(field: Field, name: str, arrays: list[Any]) -> None:
    query = getattr(field, name)
    batch, singles = query(*arrays), [query(*row) for row in zip(*arrays)]
    found = [single for single in singles if single is not None]
    assert batch.found.tolist() == [single is not None for single in singles] and 0 < len(found) < 200
    assert batch.distance[batch.found].tolist() == [single.distance for single in found]
    assert batch.point[batch.found].tolist() == [single.point.tolist() for single in found]
    assert np.isnan(batch.point[~batch.found]).all() and type(found[0].distance) is float


@pytest.mark.parametrize(
    ("name", "arrays"), [("sphere_is_free", [STARTS, LENGTHS]), ("segment_is_free", [STARTS, ENDS, LENGTHS])]
)
def test_verdicts(field: Field, name: str, arrays: list[Any]) -> None:
    query = getattr(field, name)
    now, ahead = [query(*row) for row in zip(*arrays)], [query(*row, ahead=span) for *row, span in zip(*arrays, SPANS)]
    assert query(*arrays).tolist() == now != ahead == query(*arrays, ahead=SPANS).tolist()
    assert type(now[0]) is bool and query(*arrays).dtype == bool


def test_encounters(field: Field) -> None:
    batch = field.nearest_track(STARTS, ENDS, SPANS)
    singles = [vars(field.nearest_track(*row)) for row in zip(STARTS, ENDS, SPANS)]
    for name, values in vars(batch).items():
        assert values.tolist() == [single[name] for single in singles]
    assert Mapper().field().nearest_track(STARTS[:2], ENDS[:2], 1).id.tolist() == [-1, -1]
    [track] = field.tracks()
    assert track.position_in([0, 1, 2]).tolist() == [track.position_in(time).tolist() for time in range(3)]


def test_arguments_broadcast(field: Field) -> None:
    fan = field.cast_ray([0, 0, 0], ENDS.astype("f4").reshape(10, 20, 3))
    assert fan.point.shape == (10, 20, 3) and fan.found.any()
    assert field.sphere_is_free([5, -2, 0], [0.9, 1.1]).tolist() == [True, False]
    assert field.sphere_is_free(STARTS[:0], 1).shape == (0,)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda f: f.segment_is_free(STARTS, ENDS[:7], 1), r"must agree, but are \(200,\) in start, \(7,\) in end"),
        (lambda f: f.closest_obstacle([[0, 0, 0], [0, np.inf, 0]]), r"point\[1\] is \[0.0, inf, 0.0\]"),
        (lambda f: f.sphere_is_free(STARTS[:3], [1, 1, np.nan]), r"radius\[2\] is nan"),
        (lambda f: f.cast_ray([0, 0, 0], [[1, 0, 0], [0, 0, 0]]), r"direction\[1\] .* zero"),
        (lambda f: f.cast_ray(STARTS.T, [1, 0, 0]), "N×3"),
    ],
)
def test_an_error_names_the_query(field: Field, call: Callable[[Field], object], words: str) -> None:
    with pytest.raises(ValueError, match=words):
        call(field)
