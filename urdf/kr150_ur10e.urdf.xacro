<?xml version="1.0"?>
<!-- One chain of twelve joints: a UR10e on the flange of a KUKA KR 150 R3100-2. -->
<robot name="kr150_ur10e" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="arms/kuka.xacro"/>
  <xacro:include filename="arms/ur.xacro"/>

  <link name="world"/>
  <xacro:kuka_arm prefix="kr150_" parent="world" numbers="${xacro.load_yaml('arms/kr150.yaml')}">
    <origin xyz="0 0 0" rpy="0 0 0"/>
  </xacro:kuka_arm>
  <xacro:ur_arm prefix="ur10e_" parent="kr150_tool0" numbers="${xacro.load_yaml('arms/ur10e.yaml')}">
    <origin xyz="0 0 0" rpy="0 0 0"/>
  </xacro:ur_arm>
  <xacro:frame name="tool0" parent="ur10e_tool0"><origin xyz="0 0 0" rpy="0 0 0"/></xacro:frame>
</robot>
