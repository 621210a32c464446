<?xml version="1.0"?>
<package format="3">
  <name>leeway_cli</name>
  <version>0.1.0</version>
  <description>The `leeway` command: its launcher, its arguments and one module for each command.</description>
  <maintainer email="maintainers@leeway.invalid">The Leeway maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>control_msgs</exec_depend>
  <exec_depend>leeway_base</exec_depend>
  <exec_depend>leeway_bench</exec_depend>
  <exec_depend>leeway_bringup</exec_depend>
  <exec_depend>leeway_cell</exec_depend>
  <exec_depend>leeway_check</exec_depend>
  <exec_depend>leeway_client</exec_depend>
  <exec_depend>leeway_controller</exec_depend>
  <exec_depend>leeway_distance</exec_depend>
  <exec_depend>leeway_lockstep</exec_depend>
  <exec_depend>leeway_model</exec_depend>
  <exec_depend>leeway_msgs</exec_depend>
  <exec_depend>leeway_ros</exec_depend>
  <exec_depend>leeway_setup</exec_depend>
  <exec_depend>leeway_skin</exec_depend>
  <exec_depend>leeway_toolpath</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-tqdm</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
