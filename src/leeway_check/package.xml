<?xml version="1.0"?>
<package format="3">
  <name>leeway_check</name>
  <version>0.1.0</version>
  <description>Finds what is wrong with a cell, and calibrates its cameras from the arm.</description>
  <maintainer email="maintainers@leeway.invalid">The Leeway maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>action_msgs</exec_depend>
  <exec_depend>leeway_client</exec_depend>
  <exec_depend>leeway_controller</exec_depend>
  <exec_depend>leeway_model</exec_depend>
  <exec_depend>leeway_ros</exec_depend>
  <exec_depend>leeway_setup</exec_depend>
  <exec_depend>leeway_skin</exec_depend>
  <exec_depend>pinocchio</exec_depend>
  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-rosbags-pip</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-tqdm</exec_depend>
  <exec_depend>rclpy</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
