<?xml version="1.0"?>
<package format="3">
  <name>leeway_cell</name>
  <version>0.1.0</version>
  <description>A cell that a person and a robot share: markers, gaze and a schedule.</description>
  <maintainer email="maintainers@leeway.invalid">The Leeway maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>leeway_model</exec_depend>
  <exec_depend>leeway_msgs</exec_depend>
  <exec_depend>leeway_ros</exec_depend>
  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-opencv</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
