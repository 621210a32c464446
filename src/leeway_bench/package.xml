<?xml version="1.0"?>
<package format="3">
  <name>leeway_bench</name>
  <version>0.1.0</version>
  <description>The whole pipeline in one process, and the benchmarks.</description>
  <maintainer email="maintainers@leeway.invalid">The Leeway maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>builtin_interfaces</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>leeway_base</exec_depend>
  <exec_depend>leeway_cell</exec_depend>
  <exec_depend>leeway_check</exec_depend>
  <exec_depend>leeway_controller</exec_depend>
  <exec_depend>leeway_distance</exec_depend>
  <exec_depend>leeway_lockstep</exec_depend>
  <exec_depend>leeway_model</exec_depend>
  <exec_depend>leeway_msgs</exec_depend>
  <exec_depend>leeway_ros</exec_depend>
  <exec_depend>leeway_sim</exec_depend>
  <exec_depend>leeway_toolpath</exec_depend>
  <exec_depend>pinocchio</exec_depend>
  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-mujoco-pip</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-pil</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-toppra-pip</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
