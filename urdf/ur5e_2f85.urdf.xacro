<?xml version="1.0"?>
<!-- A Universal Robots UR5e with a Robotiq 2F-85. -->
<robot name="ur5e_2f85" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="ur5e.urdf.xacro"/>
  <xacro:include filename="grippers/robotiq_2f85.xacro"/>

  <xacro:robotiq_2f85 parent="tool0"/>
</robot>
