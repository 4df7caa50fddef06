# A ground robot under Nav2, whose local costmap takes /fiesta/grid as a static layer.
/**/fiesta:
  ros__parameters:
    # The frame that never jumps.
    world_frame: odom
    voxel: 0.05
    max_range: 8.0
    # Above the floor, and up to the robot's top.
    band: [0.1, 1.5]
    publish_period: 0.2
    publish_radius: 8.0
    window: 20.0
