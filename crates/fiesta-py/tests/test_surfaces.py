"""The true surface, meshes, and maps that are read in part."""

import pickle

import numpy as np
import pytest
from fiesta_esdf import Field, Mapper, Mesher
from scenes import PROBES, answers, walk

NORMAL = np.array([-1.0, 0.3, 0.2]) / np.linalg.norm([-1.0, 0.3, 0.2])


def tilted_wall(**settings):
    """The plane NORMAL · p = -2."""
    rays = np.column_stack([np.ones(121**2), *np.mgrid[-60:61, -60:61].reshape(2, -1) / 100])
    mapper = Mapper(**settings)
    mapper.integrate_cloud(rays * (-2 / (rays @ NORMAL))[:, None], np.eye(4))
    return mapper


def test_the_surface_is_the_true_one_also_after_a_pickle():
    field = tilted_wall(subvoxel=True).update()
    points = np.random.default_rng(1).uniform([1.2, -0.3, -0.3], [1.9, 0.3, 0.3], (200, 3))
    found = field.sample_surface(points)
    np.testing.assert_allclose(found.distance, points @ NORMAL + 2, atol=0.003)
    assert (found.gradient @ NORMAL > 0.998).all()
    np.testing.assert_equal(vars(pickle.loads(pickle.dumps(field)).sample_surface(points)), vars(found))
    assert np.isnan(field.sample_surface([np.nan, 0, 0]).distance)
    with pytest.raises(ValueError, match="subvoxel"):
        tilted_wall().update().sample_surface(points)


def test_a_mesh_lies_on_the_wall_and_is_written_as_it_is(tmp_path):
    field = tilted_wall(subvoxel=True).update()
    mesh, mesher = field.mesh(), Mesher()
    assert np.quantile(abs(mesh.vertices @ NORMAL + 2), 0.95) < 0.003
    assert sum(len(mesher.piece(block).triangles) for block in mesher.update(field)) == len(mesh.triangles) > 1000
    np.testing.assert_equal(vars(mesher.mesh()), vars(mesh))
    assert mesher.update(field) == []

    plyfile = pytest.importorskip("plyfile")
    field.export(tmp_path / "wall.ply", mesh=True)
    np.testing.assert_equal(np.stack(plyfile.PlyData.read(tmp_path / "wall.ply")["face"]["vertex_indices"]), mesh.triangles)
    for name, start in [("wall.obj", b"v "), ("wall.glb", b"glTF"), ("wall.mcap", b"\x89MCAP")]:
        field.export(tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(start)


def test_an_opened_map_answers_as_a_loaded_one_and_raises_at_damage(tmp_path):
    path = tmp_path / "walk.fiesta"
    walk(Mapper(), range(33)).save(path)
    opened, loaded = Field.open(path, max_distance=1), Mapper.load(path, max_distance=1).update()
    np.testing.assert_equal(answers(opened), answers(loaded))
    np.testing.assert_equal(answers(pickle.loads(pickle.dumps(opened))), answers(loaded))

    data = bytearray(path.read_bytes())
    data[data.index(b"BLKS") + 100] ^= 1
    path.write_bytes(data)
    with pytest.raises(ValueError, match="damaged"):
        Field.open(path).sample(PROBES)
