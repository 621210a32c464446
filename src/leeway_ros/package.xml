<?xml version="1.0"?>
<package format="3">
  <name>leeway_ros</name>
  <version>0.1.0</version>
  <description>What the nodes share: clouds, frames, joint history, start and stop.</description>
  <maintainer email="maintainers@leeway.invalid">The Leeway maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>leeway_model</exec_depend>
  <exec_depend>rclpy</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
