<!-- roslaunch fiesta_ros fiesta.launch cloud:=/velodyne_points world_frame:=odom rviz:=true -->
<launch>
  <arg name="cloud" default="cloud" doc="A PointCloud2 topic"/>
  <arg name="depth" default="depth/image" doc="A depth Image topic, with camera_info beside it"/>
  <arg name="scan" default="scan" doc="A LaserScan topic"/>
  <arg name="pose" default="" doc="A topic of poses, in place of tf"/>
  <arg name="world_frame" default="" doc="The frame in which the map is built"/>
  <arg name="config" default="" doc="A settings file of fiesta map"/>
  <arg name="params_file" default="" doc="A YAML file of other parameters"/>
  <arg name="rviz" default="false"/>

  <node pkg="fiesta_ros" type="fiesta_node" name="fiesta" output="screen" required="true" clear_params="true">
    <rosparam if="$(eval params_file != '')" file="$(arg params_file)"/>
    <param if="$(eval world_frame != '')" name="world_frame" type="str" value="$(arg world_frame)"/>
    <param if="$(eval config != '')" name="config" type="str" value="$(arg config)"/>
    <param if="$(eval pose != '')" name="pose_source" value="odometry"/>
    <remap if="$(eval pose != '')" from="pose" to="$(arg pose)"/>
    <remap from="cloud" to="$(arg cloud)"/>
    <remap from="depth/image" to="$(arg depth)"/>
    <remap from="scan" to="$(arg scan)"/>
  </node>

  <arg name="fixed_frame" default="$(eval world_frame or 'map')" doc="For RViz"/>
  <node if="$(arg rviz)" pkg="rviz" type="rviz" name="rviz"
        args="-d '$(find fiesta_ros)/fiesta.rviz' -f $(arg fixed_frame)"/>
</launch>
