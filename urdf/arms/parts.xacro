<?xml version="1.0"?>
<!-- What the arm macros are made of. Points and sizes are lists of three numbers, in metres, in the link's frame. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">

  <xacro:property name="palette" value="${dict(
    white='0.94 0.94 0.93 1', silver='0.76 0.78 0.8 1', grey='0.42 0.44 0.47 1', black='0.13 0.13 0.15 1',
    orange='1 0.4 0.03 1', blue='0.49 0.71 0.89 1')}"/>

  <xacro:macro name="paint" params="colour">
    <material name="${colour}"><color rgba="${palette[colour]}"/></material>
  </xacro:macro>

  <!-- The origin and geometry of a cylinder from a to b, cut to the stretch between two distances from its ends. -->
  <xacro:macro name="cylinder_between" params="a b radius from_a:=0 from_b:=0">
    <xacro:property name="span" value="${[b[0] - a[0], b[1] - a[1], b[2] - a[2]]}"/>
    <xacro:property name="whole" value="${hypot(*span)}"/>
    <xacro:property name="middle" value="${(whole + from_a - from_b) / (2 * whole)}"/>
    <origin xyz="${a[0] + middle * span[0]} ${a[1] + middle * span[1]} ${a[2] + middle * span[2]}"
            rpy="0 ${acos(span[2] / whole)} ${atan2(span[1], span[0])}"/>
    <geometry><cylinder radius="${radius}" length="${whole - from_a - from_b}"/></geometry>
  </xacro:macro>

  <!-- A cylinder that is only drawn. Keep it inside the link's collision shapes. -->
  <xacro:macro name="trim" params="a b radius colour from_a:=0 from_b:=0">
    <visual>
      <xacro:cylinder_between a="${a}" b="${b}" radius="${radius}" from_a="${from_a}" from_b="${from_b}"/>
      <xacro:paint colour="${colour}"/>
    </visual>
  </xacro:macro>

  <!-- A solid cylinder. The last `cap` metres before b are drawn in `cap_colour`. -->
  <xacro:macro name="rod" params="a b radius colour cap:=0 cap_colour:=black">
    <xacro:trim a="${a}" b="${b}" radius="${radius}" colour="${colour}" from_b="${cap}"/>
    <xacro:if value="${cap > 0}">
      <xacro:trim a="${a}" b="${b}" radius="${radius}" colour="${cap_colour}" from_a="${dist(a, b) - cap}"/>
    </xacro:if>
    <collision><xacro:cylinder_between a="${a}" b="${b}" radius="${radius}"/></collision>
  </xacro:macro>

  <xacro:macro name="solid" params="at colour *shape">
    <visual>
      <origin xyz="${at[0]} ${at[1]} ${at[2]}"/>
      <geometry><xacro:insert_block name="shape"/></geometry>
      <xacro:paint colour="${colour}"/>
    </visual>
    <collision>
      <origin xyz="${at[0]} ${at[1]} ${at[2]}"/>
      <geometry><xacro:insert_block name="shape"/></geometry>
    </collision>
  </xacro:macro>

  <xacro:macro name="ball" params="at radius colour">
    <xacro:solid at="${at}" colour="${colour}"><sphere radius="${radius}"/></xacro:solid>
  </xacro:macro>

  <xacro:macro name="block" params="at size colour">
    <xacro:solid at="${at}" colour="${colour}"><box size="${size[0]} ${size[1]} ${size[2]}"/></xacro:solid>
  </xacro:macro>

  <!-- `body` gives mass and com. The inertia is an estimate: that of a uniform box of about the link's size. -->
  <xacro:macro name="weight" params="body size">
    <inertial>
      <origin xyz="${body['com'][0]} ${body['com'][1]} ${body['com'][2]}"/>
      <mass value="${body['mass']}"/>
      <inertia ixx="${body['mass'] * (size[1]**2 + size[2]**2) / 12}" ixy="0" ixz="0"
               iyy="${body['mass'] * (size[0]**2 + size[2]**2) / 12}" iyz="0"
               izz="${body['mass'] * (size[0]**2 + size[1]**2) / 12}"/>
    </inertial>
  </xacro:macro>

  <xacro:macro name="origin_of" params="frame">
    <origin xyz="${frame.xyz[0]} ${frame.xyz[1]} ${frame.xyz[2]}"
            rpy="${frame.rpy[0]} ${frame.rpy[1]} ${frame.rpy[2]}"/>
  </xacro:macro>

  <!-- A revolute joint about z, from one entry of an arm's `joints`. -->
  <xacro:macro name="hinge" params="name parent child joint">
    <joint name="${name}" type="revolute">
      <parent link="${parent}"/>
      <child link="${child}"/>
      <xacro:origin_of frame="${joint}"/>
      <axis xyz="0 0 1"/>
      <limit lower="${joint.position[0]}" upper="${joint.position[1]}"
             velocity="${joint.velocity}" effort="${joint.effort}"/>
    </joint>
  </xacro:macro>

  <xacro:macro name="weld" params="parent child *origin">
    <joint name="${child}_mount" type="fixed">
      <parent link="${parent}"/>
      <child link="${child}"/>
      <xacro:insert_block name="origin"/>
    </joint>
  </xacro:macro>

  <!-- A massless link that only names a place. -->
  <xacro:macro name="frame" params="name parent *origin">
    <link name="${name}"/>
    <xacro:weld parent="${parent}" child="${name}"><xacro:insert_block name="origin"/></xacro:weld>
  </xacro:macro>
</robot>
