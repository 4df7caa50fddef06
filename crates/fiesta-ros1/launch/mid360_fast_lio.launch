<!-- A Livox Mid-360 with FAST-LIO, whose publish/scan_bodyframe_pub_en must be true. -->
<launch>
  <node pkg="fiesta_ros" type="fiesta_node" name="fiesta" output="screen" required="true" clear_params="true">
    <remap from="pose" to="/Odometry"/>
    <rosparam>
      cloud_topics: [/cloud_registered_body]
      pose_source: odometry
      # FAST-LIO has de-skewed these clouds.
      deskew: 'off'
      voxel: 0.1
      min_range: 0.5
      max_range: 20.0
      window: 50.0
    </rosparam>
  </node>
</launch>
