import fiesta_esdf
import numpy as np


def test_check_gives_keywords_that_mend_a_recording(tmp_path):
    around, up = np.meshgrid(np.radians(np.arange(0, 360, 2)), np.radians(np.arange(-30, 30, 2)))
    rays = np.stack([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)], -1).reshape(-1, 3)
    poses = []
    for number in range(10):
        cos, sin = np.cos(0.2 * number), np.sin(0.2 * number)
        pose = np.array([[cos, -sin, 0, 0.3 * number], [sin, cos, 0, 0.5], [0, 0, 1, 0], [0, 0, 0, 1]])
        directions = rays @ pose[:3, :3].T + 1e-9
        lengths = ((np.sign(directions) * [5, 3, 1.5] - pose[:3, 3]) / directions).min(1)
        np.savetxt(tmp_path / f"{number}.xyz", rays * lengths[:, None])
        poses.append(np.linalg.inv(pose).ravel())
    np.savetxt(tmp_path / "poses.txt", poses)

    found = fiesta_esdf.check(tmp_path)
    assert (found.verdict, found.options, found.settings) == ("misread", {"invert_poses": True}, {})
    assert fiesta_esdf.check(tmp_path, **found.options).verdict == "right"
