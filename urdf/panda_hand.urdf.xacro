<?xml version="1.0"?>
<!-- A Franka Emika Panda with the Franka Hand. -->
<robot name="panda_hand" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="panda.urdf.xacro"/>
  <xacro:include filename="grippers/franka_hand.xacro"/>

  <xacro:franka_hand prefix="panda_" parent="tool0"/>
</robot>
