<?xml version="1.0"?>
<!--
  The <ros2_control> tag, to be merged into a robot's description.
  The argument `settings` is the absolute path of a YAML file with the macro's parameters.
-->
<robot name="control" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="ros2_control.xacro"/>
  <xacro:property name="given" value="${xacro.load_yaml(xacro.arg('settings'))}"/>
  <xacro:arm_control name="${given['name']}" plugin="${given['plugin']}" joints="${given['joints']}"
                     command="${given['command']}" parameters="${given['parameters']}"/>
</robot>
