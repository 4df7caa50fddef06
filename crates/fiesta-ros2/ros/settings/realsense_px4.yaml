# A RealSense D400 with PX4. Launch with pose:=/fmu/out/vehicle_odometry.
/**/fiesta:
  ros__parameters:
    depth_topics: [/camera/camera/depth/image_rect_raw]
    pose_source: px4
    # From the body, with x forward and z up: looking ahead, 0.1 m in front. Measure yours.
    mount: [0.1, 0.0, 0.0, -0.5, 0.5, -0.5, 0.5]
    voxel: 0.1
    min_range: 0.3
    max_range: 5.0
    window: 30.0
