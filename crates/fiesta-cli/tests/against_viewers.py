"""Open3D reads each mesh, and Foxglove's own classes read the MCAP. Arguments: the program and a folder."""

import json
import subprocess
import sys
from collections import defaultdict
from importlib import import_module
from pathlib import Path

import numpy as np
import open3d as o3d
from mcap.reader import make_reader
from mcap_protobuf.decoder import DecoderFactory

program, folder = sys.argv[1], Path(sys.argv[2])


def fiesta(words):
    command = [program, *words.split(), "--json"]
    return json.loads(subprocess.run(command, cwd=folder, check=True, capture_output=True).stdout)


def check_meshes(name):
    """Gives the mesh, which every format agrees on."""
    fiesta(f"export {name}.fiesta --mesh -o {name}.ply -o {name}.obj -o {name}.glb")
    ply, *others = [o3d.io.read_triangle_mesh(str(folder / f"{name}.{it}")) for it in ["ply", "obj", "glb"]]
    assert len(ply.triangles) > 100 and ply.has_vertex_normals()
    for other in others:
        assert len(other.triangles) == len(ply.triangles) and other.has_vertex_normals()
        np.testing.assert_allclose(other.get_surface_area(), ply.get_surface_area(), rtol=1e-3)
        np.testing.assert_allclose(other.get_min_bound(), ply.get_min_bound(), atol=2e-3)
    return ply


def points_of(cloud):
    offsets = {field.name: field.offset for field in cloud.fields}
    rows = np.frombuffer(cloud.data, np.uint8).reshape(-1, cloud.point_stride)
    return {name: rows[:, at : at + 4].copy().view("<f4")[:, 0] for name, at in offsets.items() if at + 4 <= 16}


def check_run(report):
    topics = defaultdict(list)
    with open(folder / "run.mcap", "rb") as file:
        reader = make_reader(file, validate_crcs=True, decoder_factories=[DecoderFactory()])
        for schema, channel, message, by_our_schema in reader.iter_decoded_messages():
            name = schema.name.removeprefix("foxglove.")
            official = getattr(import_module(f"foxglove_schemas_protobuf.{name}_pb2"), name).FromString(message.data)
            assert str(official) == str(by_our_schema), channel.topic
            topics[channel.topic].append(official)
    assert len(topics["/pose"]) == len(topics["/tf"]) == report["frames"] > len(topics["/map"]) > 5
    assert len(points_of(topics["/map"][-1])["x"]) == report["occupied_voxels"] - report["sighted_voxels"]
    assert len(topics["/tracks"][-1].entities[0].cubes) == report["tracks"] > 0
    layer = points_of(topics["/slice"][-1])
    asked = " ".join(f"--at {layer['x'][at]},{layer['y'][at]},{layer['z'][at]}" for at in range(0, 3000, 100))
    expected = [point["distance"] for point in fiesta(f"query fine.fiesta {asked}")["points"]]
    np.testing.assert_allclose(layer["distance"][:3000:100], expected, atol=1e-4)


check_run(fiesta("demo --voxel 0.1 --subvoxel -o fine.fiesta -o run.mcap"))
check_meshes("fine")
fiesta("demo --voxel 0.4 --declare occupied:5000,0,0,1 -o far.fiesta")
fiesta("export far.fiesta --box 4990,-5,-5,5010,5,5 -o ball.fiesta")
ball = check_meshes("ball")
assert ball.is_watertight() and abs(ball.get_center()[0] - 5000) < 0.1
print("the meshes and the run agree")
