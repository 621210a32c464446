<?xml version="1.0"?>
<!-- A Universal Robots e-Series arm. `numbers` is a loaded file like ur10e.yaml. It ends in <prefix>tool0. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="parts.xacro"/>

  <!-- A joint's housing, with its blue lid at b. -->
  <xacro:macro name="ur_housing" params="a b radius">
    <xacro:rod a="${a}" b="${b}" radius="${radius}" colour="grey" cap="${0.4 * radius}" cap_colour="blue"/>
  </xacro:macro>

  <!-- A stub that meets the next link, with a black seal at b. -->
  <xacro:macro name="ur_neck" params="a b radius">
    <xacro:rod a="${a}" b="${b}" radius="${0.97 * radius}" colour="grey" cap="0.008"/>
  </xacro:macro>

  <xacro:macro name="ur_arm" params="prefix parent numbers *origin">
    <xacro:property name="j" value="${numbers.joints}"/>
    <xacro:property name="s" value="${numbers.shape}"/>
    <xacro:property name="w" value="${s.wrist_radius}"/>
    <xacro:property name="elbow_seam" value="${(s.upper_arm_offset + s.forearm_offset) / 2}"/>
    <xacro:weld parent="${parent}" child="${prefix}base_link"><xacro:insert_block name="origin"/></xacro:weld>

    <link name="${prefix}base_link">
      <xacro:weight body="${numbers.base}" size="${[2 * s.shoulder_radius, 2 * s.shoulder_radius, s.base_height]}"/>
      <xacro:rod a="${[0, 0, 0]}" b="${[0, 0, 0.02]}" radius="${s.foot_radius}" colour="silver"/>
      <xacro:rod a="${[0, 0, 0.02]}" b="${[0, 0, s.base_height]}" radius="${s.shoulder_radius}" colour="silver" cap="0.008"/>
    </link>
    <xacro:frame name="${prefix}base_turned" parent="${prefix}base_link"><origin xyz="0 0 0" rpy="0 0 ${pi}"/></xacro:frame>

    <link name="${prefix}shoulder_link">
      <xacro:property name="r" value="${s.shoulder_radius}"/>
      <xacro:weight body="${j[0]}" size="${[2*r, 2.2*r, 2.4*r]}"/>
      <xacro:ur_housing a="${[0, 0, s.base_height - j[0].xyz[2]]}" b="${[0, 0, 1.3*r]}" radius="${r}"/>
      <xacro:ur_neck a="${[0, 0, 0]}" b="${[0, -s.upper_arm_offset / 2, 0]}" radius="${r}"/>
    </link>
    <link name="${prefix}upper_arm_link">
      <xacro:property name="x" value="${j[2].xyz[0]}"/>
      <xacro:property name="z" value="${s.upper_arm_offset}"/>
      <xacro:weight body="${j[1]}" size="${[0.1 - x, 2 * s.elbow_radius, 2 * s.shoulder_radius]}"/>
      <xacro:ur_housing a="${[0, 0, z / 2]}" b="${[0, 0, z + 1.3 * s.shoulder_radius]}" radius="${s.shoulder_radius}"/>
      <xacro:rod a="${[0, 0, z]}" b="${[x, 0, z]}" radius="${s.upper_arm_radius}" colour="silver"/>
      <xacro:ur_housing a="${[x, 0, elbow_seam]}" b="${[x, 0, z + 1.35 * s.elbow_radius]}" radius="${s.elbow_radius}"/>
    </link>
    <link name="${prefix}forearm_link">
      <xacro:property name="x" value="${j[3].xyz[0]}"/>
      <xacro:property name="z" value="${s.forearm_offset}"/>
      <xacro:weight body="${j[2]}" size="${[0.1 - x, 2*w, 2.4*w]}"/>
      <xacro:ur_neck a="${[0, 0, z - 0.9 * s.elbow_radius]}" b="${[0, 0, elbow_seam]}" radius="${s.elbow_radius}"/>
      <xacro:rod a="${[0, 0, z]}" b="${[x, 0, z]}" radius="${s.forearm_radius}" colour="silver"/>
      <xacro:ur_housing a="${[x, 0, j[3].xyz[2] - 1.2*w]}" b="${[x, 0, z - 1.4*w]}" radius="${w}"/>
    </link>
    <link name="${prefix}wrist_1_link">
      <xacro:weight body="${j[3]}" size="${[2*w, 2.8*w, 2.2*w]}"/>
      <xacro:ur_neck a="${[0, 0, 0]}" b="${[0, 0, -1.2*w]}" radius="${w}"/>
      <xacro:ur_housing a="${[0, j[4].xyz[1] + 1.2*w, 0]}" b="${[0, 1.4*w, 0]}" radius="${w}"/>
    </link>
    <link name="${prefix}wrist_2_link">
      <xacro:weight body="${j[4]}" size="${[2*w, 2.8*w, 2.2*w]}"/>
      <xacro:ur_neck a="${[0, 0, 0]}" b="${[0, 0, -1.2*w]}" radius="${w}"/>
      <xacro:ur_housing a="${[0, j[5].xyz[1] - 1.1*w, 0]}" b="${[0, -1.4*w, 0]}" radius="${w}"/>
    </link>
    <link name="${prefix}wrist_3_link">
      <xacro:weight body="${j[5]}" size="${[2*w, 2*w, 1.1*w]}"/>
      <xacro:rod a="${[0, 0, -0.012]}" b="${[0, 0, -1.1*w]}" radius="${w}" colour="silver" cap="0.008"/>
      <xacro:rod a="${[0, 0, -0.012]}" b="${[0, 0, 0]}" radius="0.0315" colour="grey"/>
    </link>

    <xacro:hinge name="${prefix}shoulder_pan_joint" joint="${j[0]}"
                 parent="${prefix}base_turned" child="${prefix}shoulder_link"/>
    <xacro:hinge name="${prefix}shoulder_lift_joint" joint="${j[1]}"
                 parent="${prefix}shoulder_link" child="${prefix}upper_arm_link"/>
    <xacro:hinge name="${prefix}elbow_joint" joint="${j[2]}"
                 parent="${prefix}upper_arm_link" child="${prefix}forearm_link"/>
    <xacro:hinge name="${prefix}wrist_1_joint" joint="${j[3]}"
                 parent="${prefix}forearm_link" child="${prefix}wrist_1_link"/>
    <xacro:hinge name="${prefix}wrist_2_joint" joint="${j[4]}"
                 parent="${prefix}wrist_1_link" child="${prefix}wrist_2_link"/>
    <xacro:hinge name="${prefix}wrist_3_joint" joint="${j[5]}"
                 parent="${prefix}wrist_2_link" child="${prefix}wrist_3_link"/>
    <xacro:frame name="${prefix}tool0" parent="${prefix}wrist_3_link">
      <xacro:origin_of frame="${numbers.tool0}"/>
    </xacro:frame>
  </xacro:macro>
</robot>
