"""DUFOMap's verdict on each point, for `cargo xtask bench fusion`.

Arguments: the voxel size, the input and the output. The input is doubles: for each frame its pose
as 4x4 by rows, the number of its points, and their x, y and z in the world. The output is a byte a
point, 1 where it moves.
"""

import sys

import numpy as np
from dufomap import dufomap  # type: ignore[import-untyped]

# The settings that DUFOMap's authors recommend: metres round a hit, and voxels round a void.
HIT_MARGIN = 0.2
VOID_MARGIN = 1


def main(voxel: float, source: str, target: str) -> None:
    numbers = np.fromfile(source)
    frames = []
    while len(numbers):
        end = 17 + 3 * int(numbers[16])
        frames.append((numbers[17:end].reshape(-1, 3), numbers[:16].reshape(4, 4)))
        numbers = numbers[end:]
    peer = dufomap(voxel, HIT_MARGIN, VOID_MARGIN, num_threads=1)
    for points, pose in frames:
        peer.run(points, pose, cloud_transform=False)
    peer.oncePropagateCluster(if_propagate=True, if_cluster=False)
    moving = [peer.segment(points, pose, cloud_transform=False) for points, pose in frames]
    np.concatenate(moving).tofile(target)


main(float(sys.argv[1]), sys.argv[2], sys.argv[3])
