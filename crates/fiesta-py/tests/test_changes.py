import numpy as np
import pytest
from fiesta_esdf import ChangeSender, MapCopy, Mapper, State, query
from scipy import ndimage


def scattered(seed):
    mapper, random = Mapper(voxel=0.25), np.random.default_rng(seed)
    mapper.set_points(random.uniform(-2, 2, (900, 3)), State.FREE)
    mapper.set_points(random.uniform(-2, 2, (20, 3)), State.OCCUPIED)
    return mapper


def test_a_copy_recovers_from_a_gap_and_merges_two_senders(tmp_path):
    one, two, copy, sender = scattered(1), scattered(2), MapCopy(), ChangeSender("one", frame="map")
    assert copy.is_stale() and copy.update() is None
    sender.encode(Mapper(voxel=0.25).update())
    copy.receive(sender.encode(one.update(), 7))
    assert copy.is_stale()
    copy.receive(sender.answer(copy.request()))
    assert not copy.is_stale() and (copy.frame, copy.time) == ("map", 7)
    np.testing.assert_array_equal(copy.update().dense_box().distance, one.field().dense_box().distance)

    (tmp_path / "two.changes").write_bytes(ChangeSender("two").finish(two.update()))
    copy.read(tmp_path / "two.changes")
    copy.save(tmp_path / "both.fiesta")
    fields = [one.field(), two.field(), Mapper.load(tmp_path / "both.fiesta").field()]
    first, second, both = (field.dense_box([-2] * 3, [2] * 3).state for field in fields)
    np.testing.assert_array_equal(both, np.maximum(first, second))
    with pytest.raises(ValueError, match="frame"):
        copy.receive(ChangeSender("three", frame="odom").encode(one.field()))
    assert copy.is_stale() and copy.senders == ["one", "two"]


def test_the_queries_agree_with_scipy():
    field, box = scattered(3).update(), ([-2.9] * 3, [2.9] * 3)
    state = field.dense_box(*box).state
    labels, count = ndimage.label((state == 1) & ndimage.binary_dilation(state == 0), np.ones((3, 3, 3)))
    frontiers = query.Frontiers()
    clusters = frontiers.update(field)
    assert [it.voxels for it in clusters] == sorted(np.bincount(labels.ravel())[1:], reverse=True) and count > 1
    np.testing.assert_allclose(frontiers.points(clusters[0]).mean(axis=0), clusters[0].centroid)

    assert query.box_state(field, *box) == query.Census(*np.bincount(state.ravel()))
    blocked = (state == 2).any(axis=2)
    signed = ndimage.distance_transform_edt(~blocked) - ndimage.distance_transform_edt(blocked)
    np.testing.assert_allclose(query.band_distance(field, *box).distance, np.minimum(signed * 0.25, 2), atol=1e-6)
    inflated = query.inflated_points(field, *box, 0.3)
    assert len(inflated) > 27 and not field.sphere_is_free(inflated, 0.3).any()
    assert field.sphere_is_free(query.nearest_free(field, inflated[0], 0.3), 0.3)
    assert len(query.changed_points(field, Mapper(voxel=0.25).update())) == np.count_nonzero(state)
    assert query.seen_from(field, np.eye(4), width=360, elevations=(-90, 90), max_range=1).unknown > 100
    with pytest.raises(ValueError, match="radius"):
        query.nearest_free(field, [0, 0, 0], -1)


def test_a_live_maps_copy_is_stale_while_its_sensors_are_silent():
    mapper, copy, sender = Mapper(), MapCopy(), ChangeSender("drone", sensor_timeout=3600)
    copy.receive(sender.encode(mapper.update()))
    assert copy.is_stale() and mapper.field().sensor_ages() == []
    mapper.integrate_cloud([[2, 0, 0]], np.eye(4), sensor=3)
    copy.receive(sender.encode(mapper.update()))
    (age,) = copy.update().sensor_ages()
    assert not copy.is_stale() and (age.sender, age.sensor) == ("drone", 3) and 0 < age.seconds < 3600
    with pytest.raises(ValueError, match="sensor_timeout"):
        ChangeSender("drone", sensor_timeout=-1)
