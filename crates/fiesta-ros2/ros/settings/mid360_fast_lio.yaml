# A Livox Mid-360 with FAST-LIO, whose publish.scan_bodyframe_pub_en must be true. Launch with pose:=/Odometry.
/**/fiesta:
  ros__parameters:
    cloud_topics: [/cloud_registered_body]
    pose_source: odometry
    # FAST-LIO has de-skewed these clouds.
    deskew: 'off'
    voxel: 0.1
    min_range: 0.5
    max_range: 20.0
    window: 50.0
