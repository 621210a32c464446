<?xml version="1.0"?>
<!-- Four joints of every supported kind, one on a slanted axis, and a camera that overlaps the wrist. -->
<robot name="gantry">
  <link name="base"/>
  <link name="carriage"/>
  <link name="column"/>
  <link name="boom"/>
  <link name="wrist"/>
  <link name="camera"/>
  <link name="tip"/>
  <joint name="rail" type="prismatic">
    <parent link="base"/><child link="carriage"/><origin xyz="0 0 0.2"/><axis xyz="0 1 0"/>
    <limit lower="-0.5" upper="0.5" velocity="1" effort="100"/>
  </joint>
  <joint name="turn" type="continuous">
    <parent link="carriage"/><child link="column"/><axis xyz="0 0 1"/><limit velocity="2" effort="100"/>
  </joint>
  <joint name="lift" type="revolute">
    <parent link="column"/><child link="boom"/><origin xyz="0 0 0.4" rpy="0 0.1 0"/><axis xyz="0 -1 0"/>
    <limit lower="-1.5" upper="1.5" velocity="2" effort="100"/>
  </joint>
  <joint name="bend" type="revolute">
    <parent link="boom"/><child link="wrist"/><origin xyz="0.4 0 0"/><axis xyz="0 0.8 0.6"/>
    <limit lower="-2" upper="2" velocity="2" effort="100"/>
  </joint>
  <joint name="camera_mount" type="fixed">
    <parent link="wrist"/><child link="camera"/><origin xyz="0 0 0.03"/>
  </joint>
  <joint name="tip_mount" type="fixed">
    <parent link="wrist"/><child link="tip"/><origin xyz="0.3 0 0" rpy="0 1.5708 0"/>
  </joint>
</robot>
