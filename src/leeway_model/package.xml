<?xml version="1.0"?>
<package format="3">
  <name>leeway_model</name>
  <version>0.1.0</version>
  <description>The robot, its capsule body, settings and file readers, without ROS.</description>
  <maintainer email="maintainers@leeway.invalid">The Leeway maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>coal</exec_depend>
  <exec_depend>pinocchio</exec_depend>
  <exec_depend>python3-collada</exec_depend>
  <exec_depend>python3-numba</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-openpyxl</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-trimesh-pip</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>xacro</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
