# A RealSense D400 with VINS-Fusion. Launch with pose:= its topic camera_pose.
/**/fiesta:
  ros__parameters:
    depth_topics: [/camera/camera/depth/image_rect_raw]
    pose_source: odometry
    # VINS gives the pose of the left camera, which is the depth image's.
    mount: [0.0, 0.0, 0.0]
    voxel: 0.1
    min_range: 0.3
    max_range: 5.0
    window: 30.0
