<?xml version="1.0"?>
<package format="3">
  <name>leeway_lockstep</name>
  <version>0.1.0</version>
  <description>The whole pipeline in one process, without ROS, and so deterministic.</description>
  <maintainer email="maintainers@leeway.invalid">The Leeway maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>leeway_base</exec_depend>
  <exec_depend>leeway_cell</exec_depend>
  <exec_depend>leeway_controller</exec_depend>
  <exec_depend>leeway_distance</exec_depend>
  <exec_depend>leeway_model</exec_depend>
  <exec_depend>leeway_sim</exec_depend>
  <exec_depend>leeway_skin</exec_depend>
  <exec_depend>leeway_toolpath</exec_depend>
  <exec_depend>python3-numpy</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
