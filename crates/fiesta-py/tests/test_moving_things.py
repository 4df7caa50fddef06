"""A walker whose place and speed are known."""

import numpy as np
import pytest
from fiesta_esdf import Mapper, State

WALKER, IN_ITS_WAY = [3.05, 0.55, 0.05], [3.05, 2, 0]


def walk(**settings):
    """Before a wall at x = 6.05, a board of 0.5 by 1.6 m at x = 3.05 walks along y at 1 m/s, to y = 0.5."""
    mapper = Mapper(**settings)
    u, v = np.mgrid[-70:71, -30:31].reshape(2, -1) / 100
    for seconds in np.arange(36) / 10:
        x = np.where((abs(3.05 * u - (seconds - 3)) < 0.25) & (abs(3.05 * v) < 0.8), 3.05, 6.05)
        mapper.integrate_cloud(np.column_stack([x, x * u, x * v]), np.eye(4), time=seconds)
    return mapper


def test_a_walker_is_tracked_and_its_way_is_not_free_ahead():
    field = walk().update()
    [track] = field.tracks()
    assert track.position == pytest.approx([3.05, 0.5, 0], abs=0.2)
    assert track.velocity == pytest.approx([0, 1, 0], abs=0.3)
    assert track.size == pytest.approx([0.1, 0.5, 1.6], abs=0.3)
    assert track.unseen_for == 0 < track.velocity_sigma
    assert track.position_in(1.5) == pytest.approx(IN_ITS_WAY, abs=0.5)

    assert field.sphere_is_free(IN_ITS_WAY, 0.3) and field.sphere_is_free(IN_ITS_WAY, 0.3, ahead=0.2)
    assert not field.sphere_is_free(IN_ITS_WAY, 0.3, ahead=9)
    across = [2, 2, 0], [4, 2, 0]
    assert field.segment_is_free(*across, 0.3, ahead=0.4) and not field.segment_is_free(*across, 0.3, ahead=(1, 2))
    met = field.nearest_track(*across, (1, 2))
    assert met.id == track.id and met.distance <= 0 and met.seconds == pytest.approx(1.5, abs=0.2)
    assert field.nearest_track(IN_ITS_WAY, IN_ITS_WAY, 0).distance == pytest.approx(1.25, abs=0.2)


def test_the_lasting_map_is_the_map_without_its_sightings(tmp_path):
    walk().save(tmp_path / "walk.fiesta")
    mapper = Mapper.load(tmp_path / "walk.fiesta")
    whole, counts = mapper.field(), mapper.statistics()
    sighted = whole.sighted_points()
    assert (counts["tracks"], counts["sighted_voxels"]) == (1, len(sighted))
    assert len(sighted) >= 80 and np.abs(sighted - WALKER).max() < 1
    mapper.drop_sightings()
    lasting = mapper.update()
    assert [field.sample(WALKER).state for field in (whole, lasting)] == [State.OCCUPIED, State.FREE]
    assert sorted(whole.occupied_points().tolist()) == sorted(lasting.occupied_points().tolist() + sighted.tolist())
    assert (len(whole.tracks()), lasting.tracks(), lasting.sighted_points().shape) == (1, [], (0, 3))
    assert lasting.nearest_track(WALKER, WALKER, 1) is None


@pytest.mark.parametrize("ahead", [-1, np.nan, np.inf, (2, 1), (1, 2, 3), "soon"])
def test_a_wrong_time_is_refused(ahead):
    with pytest.raises(ValueError, match=r"ahead .* must be"):
        Mapper().field().sphere_is_free([0, 0, 0], 1, ahead=ahead)
