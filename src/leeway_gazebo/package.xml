<?xml version="1.0"?>
<package format="3">
  <name>leeway_gazebo</name>
  <version>0.1.0</version>
  <description>Gazebo Harmonic in place of the robot and its sensors.</description>
  <maintainer email="maintainers@leeway.invalid">The Leeway maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>leeway_model</exec_depend>
  <exec_depend>leeway_msgs</exec_depend>
  <exec_depend>leeway_ros</exec_depend>
  <exec_depend>leeway_sim</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>python3-mujoco-pip</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>trajectory_msgs</exec_depend>
  <exec_depend>visualization_msgs</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
