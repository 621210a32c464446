<?xml version="1.0"?>
<!-- The study's arm of 7 joints: z y t y z y z. -->
<robot name="study7" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="arms/study.xacro"/>
  <xacro:study_base/>
  <xacro:segment n="2" kind="y" after="0.15" length="0.45"/>
  <xacro:segment n="3" kind="t" after="0.45" length="0.1" stroke="0.4" radius="0.045"/>
  <xacro:segment n="4" kind="y" after="0.1" length="0.15"/>
  <xacro:study_wrist n="5" after="0.15"/>
</robot>
