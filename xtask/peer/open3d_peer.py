"""The closest points on the mesh of Open3D's TSDF, for `cargo xtask bench surfaces`.

Arguments: the voxel size, and a folder. Its file `numbers` has doubles: the number of probes, their
x, y and z, and for each image its width, height, fx, fy, cx, cy and pose, as 4x4 by rows. `pixels`
has the depths in metres, as singles. It writes `closest`: x, y and z for each probe, as doubles.
"""

import importlib
import sys
from pathlib import Path
from typing import Any

import numpy as np

# Its type stubs refuse the arrays that it takes.
o3d: Any = importlib.import_module("open3d")

# In voxels. The volume is a uniform one, because the scalable one loses most of this room.
SIDE = 128
TRUNCATION = 3
# FIESTA's default for a camera, in metres.
MAX_RANGE = 5.0


def main(voxel: float, folder: Path) -> None:
    numbers = np.fromfile(folder / "numbers")
    end = 1 + 3 * int(numbers[0])
    probes, cameras = numbers[1:end].reshape(-1, 3), numbers[end:].reshape(-1, 22)
    images = np.fromfile(folder / "pixels", np.float32).reshape(len(cameras), -1)
    integration = o3d.pipelines.integration
    volume = integration.UniformTSDFVolume(
        SIDE * voxel,
        SIDE,
        TRUNCATION * voxel,
        integration.TSDFVolumeColorType.NoColor,
        np.full(3, -SIDE * voxel / 2),
    )
    for camera, pixels in zip(cameras, images, strict=True):
        width, height = int(camera[0]), int(camera[1])
        image = o3d.geometry.RGBDImage.create_from_color_and_depth(
            o3d.geometry.Image(np.zeros((height, width, 3), np.uint8)),
            o3d.geometry.Image(pixels.reshape(height, width)),
            depth_scale=1.0,
            depth_trunc=MAX_RANGE,
        )
        intrinsics = o3d.camera.PinholeCameraIntrinsic(width, height, *camera[2:6])
        volume.integrate(image, intrinsics, np.linalg.inv(camera[6:].reshape(4, 4)))
    scene = o3d.t.geometry.RaycastingScene()
    scene.add_triangles(o3d.t.geometry.TriangleMesh.from_legacy(volume.extract_triangle_mesh()))
    closest = scene.compute_closest_points(o3d.core.Tensor(probes.astype(np.float32)))
    closest["points"].numpy().astype(np.float64).tofile(folder / "closest")


main(float(sys.argv[1]), Path(sys.argv[2]))
