<?xml version="1.0"?>
<!-- A UR5e on a MiR250. The base's sizes are from Salamina 2024, table 3.1. The cabinet and the pedestal are assumed. -->
<robot name="mir250_ur5e" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="arms/ur.xacro"/>

  <link name="base_footprint"/>
  <xacro:weld parent="base_footprint" child="chassis"><origin xyz="0 0 0"/></xacro:weld>
  <link name="chassis">
    <xacro:weight body="${dict(mass=83.0, com=[0, 0, 0.15])}" size="${[0.8, 0.58, 0.3]}"/>
    <xacro:block at="${[0, 0, 0.095]}" size="${[0.8, 0.58, 0.13]}" colour="black"/>
    <xacro:block at="${[0, 0, 0.23]}" size="${[0.8, 0.58, 0.14]}" colour="grey"/>
    <xacro:trim a="${[0, 0.18, 0.1]}" b="${[0, 0.23, 0.1]}" radius="0.1" colour="black"/>
    <xacro:trim a="${[0, -0.18, 0.1]}" b="${[0, -0.23, 0.1]}" radius="0.1" colour="black"/>
  </link>
  <xacro:weld parent="chassis" child="cabinet"><origin xyz="0.15 0 0.3"/></xacro:weld>
  <link name="cabinet">
    <xacro:weight body="${dict(mass=21.0, com=[0, 0, 0.18])}" size="${[0.35, 0.35, 0.4]}"/>
    <xacro:rod a="${[0, 0, 0]}" b="${[0, 0, 0.32]}" radius="0.2" colour="white" cap="0.02" cap_colour="blue"/>
    <xacro:rod a="${[0.05, 0, 0.32]}" b="${[0.05, 0, 0.5]}" radius="0.076" colour="silver"/>
  </link>
  <xacro:ur_arm prefix="" parent="cabinet" numbers="${xacro.load_yaml('arms/ur5e.yaml')}">
    <origin xyz="0.05 0 0.5" rpy="0 0 0"/>
  </xacro:ur_arm>
</robot>
