<!-- ros2 launch fiesta_ros2 fiesta.launch.xml cloud:=/velodyne_points world_frame:=odom rviz:=true -->
<launch>
  <arg name="cloud" default="cloud" description="A PointCloud2 topic"/>
  <arg name="depth" default="depth/image" description="A depth Image topic, with camera_info beside it"/>
  <arg name="scan" default="scan" description="A LaserScan topic"/>
  <arg name="pose" default="pose" description="The topic of poses, unless the parameter pose_source is tf"/>
  <arg name="settings" default="" description="Ready settings: mid360_fast_lio, realsense_vins, realsense_px4 or nav2"/>
  <arg name="params_file" default="$(dirname)/fiesta.yaml" description="Your parameters, which win over those"/>
  <!-- The node passes over one of these that is blank, so the files' values stand. -->
  <arg name="world_frame" default="" description="The tf frame in which the map is built"/>
  <arg name="use_sim_time" default=""/>
  <arg name="rviz" default="false"/>

  <let name="ready" value="$(dirname)/fiesta.yaml"/>
  <let name="ready" value="$(dirname)/settings/$(var settings).yaml" if="$(eval '&quot;$(var settings)&quot; != &quot;&quot;')"/>
  <node pkg="fiesta_ros2" exec="fiesta-rcl" name="fiesta" output="screen">
    <param from="$(var ready)"/>
    <param from="$(var params_file)"/>
    <param name="world_frame" value="$(var world_frame)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="str"/>
    <remap from="cloud" to="$(var cloud)"/>
    <remap from="depth/image" to="$(var depth)"/>
    <remap from="scan" to="$(var scan)"/>
    <remap from="pose" to="$(var pose)"/>
  </node>

  <group if="$(var rviz)">
    <node pkg="rviz2" exec="rviz2" args="-d $(dirname)/fiesta.rviz -f $(eval '&quot;$(var world_frame)&quot; or &quot;map&quot;')"/>
  </group>
</launch>
