"""Compares the distances that `fiesta map` exports with scipy's exact distance transform.

Reads FIESTA (the program) and FIESTA_DATA (the recordings).
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.ndimage import distance_transform_edt

LIMIT = 2.0
CABINET = ["--intrinsics", "535.4,539.2,320.1,247.6"]
RUNS = [
    ("cabinet", "free", CABINET),
    ("cabinet", "obstacle", CABINET),
    ("street", "free", ["--voxel", "0.2", "--min-range", "1"]),
]


def expected_distances(state, voxel_size, unknown):
    obstacles = state == 2 if unknown == "free" else state != 1
    # Space goes on beyond the array, and is unknown there.
    obstacles = np.pad(obstacles, 1, constant_values=unknown == "obstacle")
    signed = distance_transform_edt(~obstacles) - distance_transform_edt(obstacles)
    return np.clip(signed[1:-1, 1:-1, 1:-1] * voxel_size, -LIMIT, LIMIT)


def check(recording, unknown, flags, folder):
    output = Path(folder) / "map.npz"
    command = [os.environ["FIESTA"], "map", recording, "-o", output, "--unknown", unknown]
    subprocess.run([*command, *flags], check=True, stdout=subprocess.DEVNULL)
    with np.load(output) as arrays:
        distance, state = arrays["distance"], arrays["state"]
        voxel_size, origin = float(arrays["voxel_size"]), arrays["origin"]
    assert (distance.dtype, state.dtype, origin.shape) == (np.float32, np.uint8, (3,))
    assert np.count_nonzero(state == 2) > 1000

    error = np.abs(distance - expected_distances(state, voxel_size, unknown))
    wrong = np.count_nonzero(~(error < 1e-5))
    print(f"{recording.name}, unknown = {unknown}: {wrong} of {error.size} voxels differ")
    return wrong == 0


def main():
    if "FIESTA_DATA" not in os.environ:
        print("skipped the comparison with SciPy: FIESTA_DATA is not set")
        return 0
    sequences = Path(os.environ["FIESTA_DATA"]) / "sequences"
    with tempfile.TemporaryDirectory() as folder:
        results = [check(sequences / name, *rest, folder) for name, *rest in RUNS]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
