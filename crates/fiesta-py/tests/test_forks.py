"""A forked child has none of its parent's threads, and waits for none."""

from __future__ import annotations

import multiprocessing
import os
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from fiesta_esdf import Mapper, Recording
from scenes import PROBES, saved, walk

pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")


def in_a_child(work: Callable[[], Any]) -> Any:
    """What `work` returns or raises there. It reaches the child by the fork, and not as a pickle."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    def run() -> None:
        try:
            sender.send(work())
        except RuntimeError as error:
            sender.send(error)

    child = context.Process(target=run)
    child.start()
    sender.close()
    try:
        assert receiver.poll(60), "the child hangs"
        return receiver.recv()
    finally:
        child.kill()
        child.join()


def test_a_mapper_with_threads_goes_on_in_both(tmp_path: Path) -> None:
    mapper = walk(Mapper(threads=3), range(5))
    mapper.update()

    def go_on() -> list[Any]:
        distance = walk(mapper, range(5, 9)).update().sample(PROBES).distance
        return [distance, saved(mapper, tmp_path), mapper.statistics()["threads"]]

    np.testing.assert_equal(in_a_child(go_on), go_on())


def test_a_child_may_drop_a_mapper_with_threads() -> None:
    mappers = [walk(Mapper(threads=3), range(2))]
    assert in_a_child(lambda: mappers.pop() and "dropped") == "dropped"
    assert walk(mappers[0], [2]).statistics()["frames"] == 3


def test_a_mapper_that_another_thread_was_using_is_refused(tmp_path: Path) -> None:
    mapper, pipe = Mapper(), tmp_path / "pipe.fiesta"
    mapper.set_points(np.random.default_rng(5).uniform(-100, 100, (40_000, 3)))
    os.mkfifo(pipe)
    saver = threading.Thread(target=mapper.save, args=[pipe])
    saver.start()
    # The pipe is open once the call has begun, and too small for the call to end.
    with pipe.open("rb") as reader:
        outcome = in_a_child(mapper.statistics)
        reader.read()
    saver.join()
    assert isinstance(outcome, RuntimeError) and "when the process forked" in str(outcome)
    assert mapper.statistics()["occupied_voxels"] > 39_000


def test_a_field_that_another_thread_was_querying_still_answers() -> None:
    mapper = walk(Mapper(max_distance=20), range(2))
    unobserved = np.random.default_rng(6).uniform(-12, 12, (20_000, 3))
    expected = mapper.update().sample(unobserved[:300]).distance
    for _ in range(3):
        field = mapper.field()
        query = threading.Thread(target=field.sample, args=[unobserved])
        query.start()
        time.sleep(0.001)
        found = in_a_child(lambda: field.sample(unobserved[:300]).distance)  # noqa: B023
        query.join()
        np.testing.assert_equal(found, expected)


@pytest.mark.filterwarnings("ignore::fiesta_esdf.MappingWarning")
def test_parent_and_child_each_read_the_rest_of_a_bag(data: Path) -> None:
    [bag] = (data / "bags/ros1/datmo").glob("*.bag")
    recording = Recording(bag, mount=[-0.12, 0, 0], pose_topic="/ego_pose")
    names = [frame.name for frame in recording]
    recording.rewind()
    next(recording)
    assert in_a_child(lambda: [frame.name for frame in recording]) == names[1:]
    assert [frame.name for frame in recording] == names[1:]
