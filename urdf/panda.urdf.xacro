<?xml version="1.0"?>
<!-- A Franka Emika Panda without a hand. -->
<robot name="panda" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="arms/franka.xacro"/>

  <link name="world"/>
  <xacro:franka_arm prefix="panda_" parent="world" numbers="${xacro.load_yaml('arms/panda.yaml')}">
    <origin xyz="0 0 0" rpy="0 0 0"/>
  </xacro:franka_arm>
  <xacro:frame name="tool0" parent="panda_tool0"><origin xyz="0 0 0" rpy="0 0 0"/></xacro:frame>
</robot>
