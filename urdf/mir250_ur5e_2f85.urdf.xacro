<?xml version="1.0"?>
<!-- A UR5e with a Robotiq 2F-85, on a MiR250. -->
<robot name="mir250_ur5e_2f85" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="mir250_ur5e.urdf.xacro"/>
  <xacro:include filename="grippers/robotiq_2f85.xacro"/>

  <xacro:robotiq_2f85 parent="tool0"/>
</robot>
