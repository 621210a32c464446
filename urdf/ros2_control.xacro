<?xml version="1.0"?>
<!--
  The <ros2_control> tag of an arm.

  name        Of the hardware component.
  plugin      mock_components/GenericSystem, gz_ros2_control/GazeboSimSystem, or your own.
  joints      A list of [name, start position]. Only mock and simulated hardware heed the position.
  command     The command interface: position, velocity or effort.
  parameters  A list of [name, value] for the plugin.
-->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">

  <xacro:macro name="arm_control" params="name plugin joints command:=position parameters:=${[]}">
    <ros2_control name="${name}" type="system">
      <hardware>
        <plugin>${plugin}</plugin>
        <xacro:arm_control_parameters rest="${parameters}"/>
      </hardware>
      <xacro:arm_control_joints rest="${joints}"/>
    </ros2_control>
  </xacro:macro>

  <xacro:macro name="arm_control_parameters" params="rest">
    <xacro:if value="${len(rest) > 0}">
      <param name="${rest[0][0]}">${rest[0][1]}</param>
      <xacro:arm_control_parameters rest="${rest[1:]}"/>
    </xacro:if>
  </xacro:macro>

  <xacro:macro name="arm_control_joints" params="rest">
    <xacro:if value="${len(rest) > 0}">
      <joint name="${rest[0][0]}">
        <command_interface name="${command}"/>
        <state_interface name="position"><param name="initial_value">${rest[0][1]}</param></state_interface>
        <state_interface name="velocity"><param name="initial_value">0.0</param></state_interface>
      </joint>
      <xacro:arm_control_joints rest="${rest[1:]}"/>
    </xacro:if>
  </xacro:macro>
</robot>
