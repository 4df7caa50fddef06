<!-- A RealSense D400 with VINS-Fusion. -->
<launch>
  <node pkg="fiesta_ros" type="fiesta_node" name="fiesta" output="screen" required="true" clear_params="true">
    <remap from="pose" to="/vins_estimator/camera_pose"/>
    <rosparam>
      depth_topics: [/camera/depth/image_rect_raw]
      pose_source: odometry
      # VINS gives the pose of the left camera, which is the depth image's.
      mount: [0.0, 0.0, 0.0]
      voxel: 0.1
      min_range: 0.3
      max_range: 5.0
      window: 30.0
    </rosparam>
  </node>
</launch>
