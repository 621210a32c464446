<?xml version="1.0"?>
<!-- The study's arm of 9 joints: z y t x y t z y z. -->
<robot name="study9" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="arms/study.xacro"/>
  <xacro:study_base/>
  <xacro:segment n="2" kind="y" after="0.15" length="0.35"/>
  <xacro:segment n="3" kind="t" after="0.35" length="0.1" stroke="0.3" radius="0.045"/>
  <xacro:segment n="4" kind="x" after="0.1" length="0.15"/>
  <xacro:segment n="5" kind="y" after="0.15" length="0.35"/>
  <xacro:segment n="6" kind="t" after="0.35" length="0.1" stroke="0.3" radius="0.045"/>
  <xacro:study_wrist n="7" after="0.1"/>
</robot>
