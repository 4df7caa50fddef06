"""The keywords, for editors and type checkers. Written by `cargo xtask generate`."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike
from typing import Literal, TypedDict

from numpy.typing import ArrayLike


class MapOptions(TypedDict, total=False):
    preset: Literal["paper"] | None
    """Other defaults, which options that are given win over. `paper` is the paper's engine, index and
    probabilities."""
    voxel: float | None
    """A voxel's edge. Unit: m. Limits: from 1e-6 to 1e6. Default: 0.1; in the program and the node,
    0.05 for depth images."""
    subvoxel: bool | None
    """Also keeps where the surface lies in each obstacle voxel, for distances to it and for a finer
    mesh. Default: false."""
    min_range: float | None
    """Nearer returns are dropped. Unit: m. Limits: 0 or more. Default: 0.3 for depth images, 0.5 for
    clouds."""
    max_range: float | None
    """Farther returns only clear the space up to here. Unit: m. Limits: positive and finite. Default:
    5 for depth images, 30 for clouds."""
    max_distance: float | None
    """Distances stop here. Unit: m. Limits: 1 to 255 voxels; with the wavefront engine also more, or
    inf. Default: 2, kept within 1 to 255 voxels."""
    unknown: Literal["free", "obstacle"] | None
    """What voxels that were never observed count as. Default: free."""
    engine: Literal["exact", "wavefront"] | None
    """How distances are computed: exactly, or as in the paper. Default: exact."""
    connectivity: int | None
    """The wavefront engine's neighbours. Limits: one of 6, 18, 24, 26, 32. Default: 24."""
    queue: Literal["fifo", "priority"] | None
    """The wavefront engine's order of work. Default: fifo."""
    unsigned: bool | None
    """The wavefront engine keeps no distances inside obstacles, which then read 0. Default: false."""
    index: Literal["hash", "array"] | None
    """How voxels are found: by a hash table that grows, or in an array over fixed bounds. Default:
    hash, or array with bounds."""
    block_size: int | None
    """The edge of the index's blocks. It changes speed and memory, and no distance. Unit: voxels.
    Limits: one of 1, 2, 4, 8, 16. Default: 8."""
    bounds: ArrayLike | None
    """Two opposite corners of the array. Data outside is clipped and counted. Unit: m. Limits: finite."""
    hit: float | None
    """The probability that a voxel with a return is occupied. Limits: from 0.51 to 0.998. Default:
    0.7."""
    miss: float | None
    """The probability that a voxel that a ray passes is occupied. Limits: from 0.002 to 0.49. Default:
    0.4."""
    clamp: ArrayLike | None
    """The least and the greatest probability of a voxel. Limits: from 0.002 to 0.998. Default:
    0.12,0.97."""
    occupied_above: float | None
    """A voxel is occupied above this probability. Limits: between the clamps. Default: 0.5."""
    fusion: Literal["surface", "plain", "dynamic"] | None
    """How hits and misses change the map. Only `dynamic` shows moving things at once, and tracks them.
    Default: dynamic."""
    deskew: Literal["auto", "on", "off"] | None
    """Whether each point of a scan is placed by its own time. `auto` spares clouds that are de-skewed
    already. Default: auto."""
    clear_missing: float | None
    """Missing returns clear the space up to this range. Unit: m. Limits: positive."""
    depth_margin: int | None
    """Drops this border of each depth image. Unit: pixels. Default: 0."""
    depth_tolerance: float | None
    """Drops a pixel that the sensor's previous image does not confirm this closely. The first image
    passes, and so does what the previous one could not see. Unit: m. Limits: positive and finite."""
    height_band: ArrayLike | None
    """A return whose z in the world is outside these heights only clears. Unit: m. Limits: in order."""
    body: ArrayLike | None
    """Drops the returns in this box of the sensor's frame. Unit: m. Limits: finite."""
    keep_frames: bool | None
    """Keeps what the map needs to be corrected when its poses are, in its file too. Default: false."""
    refine_poses: bool | None
    """Fits each frame's pose to the map before it is fused. It mends poses that jitter. Default:
    false."""
    window: float | None
    """Forgets what is farther than this from the sensor, along any axis. Unit: m. Limits: positive and
    finite."""
    decay: float | None
    """Forgets what has not been seen for this long, by the frames' clock. Unit: s. Limits: positive
    and finite."""
    memory_limit: float | None
    """The most memory that the map may take. A megabyte is 10⁶ bytes. Unit: MB. Limits: positive and
    finite."""
    on_memory_limit: Literal["stop", "evict"] | None
    """At that limit, whether to refuse the frame or to forget the farthest blocks. Default: stop."""
    start_free: float | None
    """Frees the unknown voxels within this radius of the first pose. One hit undoes it. Unit: m.
    Limits: positive and finite."""
    update_every: int | None
    """Frames from one update of the distances to the next. Unit: frames. Limits: 1 or more. Default:
    1, unless there is a period."""
    update_period: float | None
    """The time from one update to the next, by the frames' clock. With a count of frames too,
    whichever comes first. Unit: s. Limits: positive and finite."""
    distances: Literal["on-demand", "everywhere"] | None
    """Which distances an update keeps current. A query computes any other, and its answer is the same.
    Default: on-demand."""
    horizon: float | None
    """Keeps distances current within this range of the sensor. A query farther away computes its
    answer, which is the same, and takes longer. Unit: m. Limits: positive and finite."""
    threads: int | None
    """Threads to map with, the caller's among them. They never change the map. Limits: from 1 to 256.
    Default: 1; in the program, by the cores."""
    simd: Literal["auto", "avx512", "avx2", "neon", "baseline"] | None
    """The vector instructions. They never change the map. Default: auto."""
    declare: str | Sequence[str] | None
    """Gives a state to a sphere, as in `free:X,Y,Z,RADIUS`, or to a box, as in
    `occupied:X0,Y0,Z0,X1,Y1,Z1`, before the first frame. The third state is `unknown`. Unit: m."""


class RecordingOptions(TypedDict, total=False):
    poses: str | PathLike[str] | None
    """Takes the poses from this TUM, KITTI, EuRoC or Redwood file."""
    intrinsics: ArrayLike | PathLike[str] | None
    """The depth camera's pinhole model, or a file that holds it. Unit: pixels. Default: the
    recording's."""
    depth_scale: float | None
    """How many units of a depth pixel make a metre: 1000 for millimetres. Limits: positive. Default:
    by the format."""
    depth_along_ray: bool | None
    """A depth pixel holds the length of its ray, and not the depth along the optical axis. Default:
    only on AirSim's DepthPerspective."""
    topic: str | Sequence[str] | None
    """A bag's topic of range data. Each one is a sensor."""
    world_frame: str | None
    """The coordinate frame to map in."""
    pose_topic: str | None
    """A bag's topic of poses."""
    sensor_frame: str | None
    """The coordinate frame that rays start from, for clouds that are in the world's frame already."""
    mount: ArrayLike | None
    """The sensor's pose on the posed body; or X,Y,Z alone, or a 3×4 or 4×4 matrix by rows. Unit: m."""
    camera_body_frame: bool | None
    """The depth camera is posed with x forward and z up, and not by its optical frame. Default: false."""
    pose_axes: Literal["data", "body", "optical", "frd"] | None
    """The axes of the posed frame, where the data has others: `body` has x forward and z up, `optical`
    has z forward, and `frd` has x forward and z down. Default: data."""
    invert_poses: bool | None
    """The poses take the world to the sensor. Default: false."""
    quaternion_order: Literal["xyzw", "wxyz", "yzwx"] | None
    """What the numbers that are read as a quaternion's x, y, z and w really are. Default: xyzw."""
    points_in_world: bool | None
    """The clouds are in the world's frame already, and a pose says only where the rays start. Default:
    by their frame's name, or a PCD's VIEWPOINT."""
    pose_offset: float | None
    """Where poses are paired with frames in order, gives each frame the pose so many places later.
    Unit: frames. Limits: from -1e9 to 1e9. Default: 0."""
    time_offset: float | None
    """Is added to a frame's time to get the time on the poses' clock. Unit: s. Limits: from -9e9 to
    9e9. Default: 0."""
    max_pose_gap: float | None
    """Drops the frames between poses that are farther apart than this. Unit: s. Limits: 0 or more.
    Default: 0.5."""
    obstacles: bool | None
    """The input is a finished map, such as a cloud or an OctoMap: marks it occupied, and casts no
    rays. Default: false."""
    corrections: str | None
    """A bag's topic of type `nav_msgs/Path`, whose last message corrects the poses. Default: with kept
    frames, a topic of that name."""
    skip_frames: int | None
    """Passes over so many of the first frames that have a pose. Unit: frames. Default: 0."""
    max_frames: int | None
    """Stops after so many frames. Unit: frames. Limits: 1 or more."""
    drop_bad_frames: bool | None
    """Drops and counts a frame that cannot be used, such as one with a broken pose, and goes on.
    Default: false."""
