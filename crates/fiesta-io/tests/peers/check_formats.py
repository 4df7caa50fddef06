"""Holds our readers and writers against pypcd4, plyfile, SciPy, Pillow and OctoMap.

Arguments: the `print_values` example, the built `octomap_peer`, and a scratch folder.
"""

import io
import os
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np
from PIL import Image
from plyfile import PlyData
from pypcd4 import PointCloud
from scipy.spatial.transform import Rotation

PRINT_VALUES, OCTOMAP, SCRATCH = (Path(argument) for argument in sys.argv[1:])
DATA = Path(os.environ["FIESTA_DATA"])
FIESTA = os.environ["FIESTA"]

# Files that hold neither a cloud, a tree nor poses, with what the refusal must say.
REFUSED = {
    "sized_dims.ply": "no z coordinate",
    "KITTI_00_gt_times.txt": "found 1 values, expected 3",
}


def run(*command):
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, f"{command}: {done.stderr}"
    return done.stdout


def table(*command):
    return np.loadtxt(io.StringIO(run(*command)), ndmin=2)


def ordered(rows):
    return rows[np.lexsort(rows.T)]


def fields_of(path):
    """Each field of a PCD or PLY file, by its name in lower case."""
    if path.suffix == ".ply":
        records = PlyData.read(path)["vertex"].data
    else:
        records = np.atleast_1d(PointCloud.from_path(path).pc_data)
    return {name.lower(): records[name] for name in records.dtype.names}


def positions(fields):
    return np.column_stack([fields[axis] for axis in "xyz"])


def check_cloud(path):
    ours = table(PRINT_VALUES, path)
    if path.name == "bun01.pcd":
        # pypcd4 does not take version .5; ten lines of header precede x, y and z.
        theirs = np.loadtxt(path, skiprows=10)
    else:
        theirs = positions(fields_of(path))
    if b"ascii" in path.read_bytes()[:600]:
        # We keep every digit of the text, and the peers round to the declared type.
        ours = ours.astype(theirs.dtype)
    np.testing.assert_array_equal(ours, theirs)
    return f"{len(ours)} points"


def check_poses(path):
    ours = table(PRINT_VALUES, path)
    rows = np.loadtxt(path, delimiter="," if path.suffix == ".csv" else None)
    if rows.shape[1] == 12:
        times, matrices = np.full(len(rows), np.nan), rows
    else:
        is_euroc = rows.shape[1] == 17
        times = rows[:, 0] / (1e9 if is_euroc else 1)
        turns = Rotation.from_quat(rows[:, [5, 6, 7, 4] if is_euroc else [4, 5, 6, 7]])
        matrices = np.dstack([turns.as_matrix(), rows[:, 1:4]]).reshape(-1, 12)
    np.testing.assert_allclose(ours[:, 0], times, rtol=0, atol=1e-6)
    np.testing.assert_allclose(ours[:, 1:], matrices, rtol=0, atol=1e-6)
    return f"{len(ours)} poses"


def check_tree(path):
    theirs = ordered(table(OCTOMAP, "print", path))
    full = [SCRATCH / "plain.ot", SCRATCH / "coloured.ot"]
    run(OCTOMAP, "convert", path, *full)
    for tree in [path, *full]:
        np.testing.assert_array_equal(ordered(table(PRINT_VALUES, tree)), theirs)
    return f"{len(theirs)} voxels, also as plain and coloured .ot"


def check_refusal(path):
    done = subprocess.run([PRINT_VALUES, path], capture_output=True, text=True, check=False)
    assert done.returncode == 1 and REFUSED[path.name] in done.stderr, done.stderr
    return "refused: " + done.stderr.split(": ", 1)[1].strip()


def check_reading():
    checks = {".pcd": check_cloud, ".ply": check_cloud, ".bt": check_tree}
    checks |= {".txt": check_poses, ".csv": check_poses}
    # Launch files are settings, which the command line reads and tests.
    paths = [path for path in sorted(DATA.glob("formats/*/*")) if path.suffix != ".launch"]
    assert paths, f"{DATA}/formats has no files"
    for path in paths:
        check = check_refusal if path.name in REFUSED else checks[path.suffix]
        print(f"{path.parent.name}/{path.name}: {check(path)}")


def check_writing(name, *arguments):
    out = {kind: SCRATCH / f"{name}.{kind}" for kind in ["fiesta", "npz", "ply", "pcd", "pgm"]}
    run(FIESTA, "map", *arguments, *(word for path in out.values() for word in ["-o", path]))
    arrays = np.load(out["npz"])
    state, distance = arrays["state"], arrays["distance"]
    size, origin = float(arrays["voxel_size"]), arrays["origin"]
    assert (state == 2).any()

    def voxels(fields):
        scaled = (positions(fields) - origin) / size - 0.5
        np.testing.assert_allclose(scaled, scaled.round(), rtol=0, atol=1e-3)
        return scaled.round().astype(int)

    layer = int(np.argmax((state == 2).sum(axis=(0, 1))))
    height = origin[2] + (layer + 0.5) * size
    for kind in ["ply", "pcd"]:
        occupied = ordered(voxels(fields_of(out[kind])))
        np.testing.assert_array_equal(occupied, ordered(np.argwhere(state == 2)))
        run(FIESTA, "export", out["fiesta"], "-o", out[kind], "--slice", f"z={height}")
        fields = fields_of(out[kind])
        index = tuple(voxels(fields).T)
        assert len(index[2]) == state[:, :, layer].size and (index[2] == layer).all()
        np.testing.assert_array_equal(fields["distance"], distance[index])
        np.testing.assert_array_equal(fields["state"], state[index])

    run(FIESTA, "export", out["fiesta"], "-o", out["pgm"], "--band", "-1000,1000")
    pixels = np.array([205, 254, 0])[state.max(axis=2)].T[::-1]
    np.testing.assert_array_equal(np.asarray(Image.open(out["pgm"])), pixels)
    print(f"{name}: {len(occupied)} occupied voxels, a slice and the 2D map agree with .npz")
    return out["fiesta"], state, np.round(origin / size), size


def check_written_tree(saved, state, lowest, size):
    tree = saved.with_suffix(".bt")
    run(FIESTA, "export", saved, "-o", tree)
    text = run(OCTOMAP, "print", tree)
    assert float(text.split()[1]) == size
    expected = np.column_stack([np.argwhere(state > 0) + lowest, state[state > 0]])
    np.testing.assert_array_equal(ordered(np.loadtxt(io.StringIO(text))), ordered(expected))
    print(f"{tree.name}: OctoMap reads the same {len(expected)} voxels")


def check_saved_map(saved, state, lowest, size):
    """Reads a map file by docs/map-file.md alone."""
    file, checksum, chunks = io.BytesIO(saved.read_bytes()), 0, {}

    def checked(count):
        nonlocal checksum
        data = file.read(count)
        checksum = zlib.crc32(data, checksum)
        assert file.read(4) == struct.pack("<I", checksum)
        return data

    assert checked(12) == b"\x89FIESTA\n" + struct.pack("<I", 1)
    while b"END." not in chunks:
        tag, _, stored, _ = struct.unpack("<4s3I", checked(16))
        chunks[tag] = chunks.get(tag, b"") + zlib.decompress(checked(stored), -15)
    assert struct.unpack_from("<d", chunks[b"SETS"]) == (size,)
    blocks = np.frombuffer(chunks[b"BLKS"], [("index", "<i4", 3), ("odds", "i1", (8, 8, 8))])
    block, k, j, i = np.nonzero(blocks["odds"] != -128)
    voxels = 8 * blocks["index"][block] + np.column_stack([i, j, k]) - lowest.astype(int)
    found = np.zeros_like(state)
    found[tuple(voxels.T)] = 1 + (blocks["odds"][block, k, j, i] > 0)
    seen = np.frombuffer(chunks[b"seen"], [("index", "<i4", 3), ("bits", "u1", (8, 8, 1))])
    block, k, j, i = np.nonzero(np.unpackbits(seen["bits"], axis=3, bitorder="little"))
    found[tuple((8 * seen["index"][block] + np.column_stack([i, j, k]) - lowest.astype(int)).T)] = 2
    np.testing.assert_array_equal(found, state)
    print(f"{saved.name}: has the documented layout")


check_reading()
street = check_writing("street", DATA / "sequences/street", "--voxel", "0.4")
check_written_tree(*street)
check_saved_map(*street)
check_writing("utm", DATA / "formats/pdal/utm17_space.pcd", "--obstacles", "--voxel", "0.05")
