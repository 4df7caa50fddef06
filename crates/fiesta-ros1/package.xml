<?xml version="1.0"?>
<package format="2">
  <name>fiesta_ros</name>
  <version>0.2.0</version>
  <description>The FIESTA mapping node for ROS 1, and its maps for planners</description>
  <!-- The format demands an address. The project has none. -->
  <maintainer email="none@example.invalid">The FIESTA project</maintainer>
  <license>MIT</license>
  <license>Apache-2.0</license>

  <buildtool_depend>catkin</buildtool_depend>
  <build_depend>message_generation</build_depend>
  <build_export_depend>eigen</build_export_depend>
  <depend>diagnostic_msgs</depend>
  <depend>geometry_msgs</depend>
  <depend>nav_msgs</depend>
  <depend>roscpp</depend>
  <depend>sensor_msgs</depend>
  <depend>std_msgs</depend>
  <depend>std_srvs</depend>
  <depend>topic_tools</depend>
  <depend>visualization_msgs</depend>
  <exec_depend>message_runtime</exec_depend>
</package>
