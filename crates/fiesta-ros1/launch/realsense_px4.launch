<!-- A RealSense D400 with PX4's poses, through MAVROS. -->
<launch>
  <node pkg="fiesta_ros" type="fiesta_node" name="fiesta" output="screen" required="true" clear_params="true">
    <remap from="pose" to="/mavros/local_position/pose"/>
    <rosparam>
      depth_topics: [/camera/depth/image_rect_raw]
      pose_source: pose
      # From the body, with x forward and z up: looking ahead, 0.1 m in front. Measure yours.
      mount: [0.1, 0.0, 0.0, -0.5, 0.5, -0.5, 0.5]
      voxel: 0.1
      min_range: 0.3
      max_range: 5.0
      window: 30.0
    </rosparam>
  </node>
</launch>
