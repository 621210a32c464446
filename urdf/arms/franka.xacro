<?xml version="1.0"?>
<!-- A seven-joint Franka arm without a hand. `numbers` is a loaded file like panda.yaml. It ends in <prefix>tool0. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="parts.xacro"/>

  <!-- Half of the shoulder or elbow: a collar on one joint, a slanted neck, and a domed housing on the next. -->
  <xacro:macro name="franka_bend" params="seam knee hub dome radius">
    <xacro:rod a="${knee}" b="${seam}" radius="${radius}" colour="white" cap="0.005"/>
    <xacro:ball at="${knee}" radius="${radius}" colour="white"/>
    <xacro:rod a="${knee}" b="${dome}" radius="${radius - 0.002}" colour="white"/>
    <xacro:rod a="${dome}" b="${hub}" radius="${radius}" colour="white" cap="0.005"/>
    <xacro:ball at="${dome}" radius="${radius}" colour="white"/>
  </xacro:macro>

  <xacro:macro name="franka_arm" params="prefix parent numbers *origin">
    <xacro:property name="j" value="${numbers.joints}"/>
    <xacro:weld parent="${parent}" child="${prefix}link0"><xacro:insert_block name="origin"/></xacro:weld>

    <link name="${prefix}link0">
      <xacro:weight body="${numbers.base}" size="${[0.22, 0.17, 0.14]}"/>
      <xacro:rod a="${[-0.01, 0, 0.05]}" b="${[-0.01, 0, 0]}" radius="0.083" colour="white" cap="0.014"/>
      <xacro:block at="${[-0.085, 0, 0.036]}" size="${[0.13, 0.11, 0.072]}" colour="white"/>
      <xacro:rod a="${[0, 0, 0.05]}" b="${[0, 0, 0.085]}" radius="0.068" colour="white" cap="0.006" cap_colour="blue"/>
      <xacro:rod a="${[0, 0, 0.085]}" b="${[0, 0, 0.14]}" radius="0.057" colour="white"/>
    </link>
    <link name="${prefix}link1">
      <xacro:weight body="${j[0]}" size="${[0.11, 0.16, 0.24]}"/>
      <xacro:franka_bend seam="${[0, 0, -0.193]}" knee="${[0, 0, -0.145]}"
                         hub="${[0, 0, 0]}" dome="${[0, -0.07, 0]}" radius="0.056"/>
    </link>
    <link name="${prefix}link2">
      <xacro:weight body="${j[1]}" size="${[0.11, 0.24, 0.16]}"/>
      <xacro:franka_bend seam="${[0, -0.195, 0]}" knee="${[0, -0.145, 0]}"
                         hub="${[0, 0, 0]}" dome="${[0, 0, 0.07]}" radius="0.056"/>
    </link>
    <link name="${prefix}link3">
      <xacro:weight body="${j[2]}" size="${[0.17, 0.14, 0.17]}"/>
      <xacro:franka_bend seam="${[0, 0, -0.121]}" knee="${[0, 0, -0.08]}"
                         hub="${[0.0825, 0, 0]}" dome="${[0.0825, 0.056, 0]}" radius="0.054"/>
    </link>
    <link name="${prefix}link4">
      <xacro:weight body="${j[3]}" size="${[0.17, 0.17, 0.14]}"/>
      <xacro:franka_bend seam="${[-0.0825, 0.124, 0]}" knee="${[-0.0825, 0.082, 0]}"
                         hub="${[0, 0, 0]}" dome="${[0, 0, 0.056]}" radius="0.054"/>
    </link>
    <link name="${prefix}link5">
      <xacro:weight body="${j[4]}" size="${[0.1, 0.14, 0.3]}"/>
      <xacro:rod a="${[0, 0, -0.26]}" b="${[0, 0, -0.205]}" radius="0.054" colour="white"/>
      <xacro:ball at="${[0, 0, -0.205]}" radius="0.054" colour="white"/>
      <xacro:rod a="${[0, 0.018, -0.21]}" b="${[0, 0.088, 0]}" radius="0.034" colour="white"/>
      <xacro:rod a="${[0, 0.082, 0]}" b="${[0, 0.036, 0]}" radius="0.046" colour="white" cap="0.008"/>
      <xacro:ball at="${[0, 0.082, 0]}" radius="0.046" colour="white"/>
    </link>
    <link name="${prefix}link6">
      <xacro:weight body="${j[5]}" size="${[0.17, 0.12, 0.09]}"/>
      <xacro:rod a="${[0, 0, -0.036]}" b="${[0, 0, 0]}" radius="0.045" colour="white"/>
      <xacro:ball at="${[0, 0, 0]}" radius="0.045" colour="white"/>
      <xacro:rod a="${[0, 0, 0]}" b="${[0.088, 0.01, 0]}" radius="0.04" colour="white"/>
      <xacro:rod a="${[0.088, 0.038, 0]}" b="${[0.088, -0.052, 0]}" radius="0.044" colour="white" cap="0.007"/>
      <xacro:ball at="${[0.088, 0.038, 0]}" radius="0.044" colour="grey"/>
    </link>
    <link name="${prefix}link7">
      <xacro:weight body="${j[6]}" size="${[0.08, 0.08, 0.055]}"/>
      <xacro:rod a="${[0, 0, 0.052]}" b="${[0, 0, 0.094]}" radius="0.044" colour="white" cap="0.012" cap_colour="grey"/>
      <xacro:rod a="${[0, 0, 0.094]}" b="${numbers.tool0.xyz}" radius="0.0315" colour="silver"/>
    </link>

    <xacro:hinge name="${prefix}joint1" parent="${prefix}link0" child="${prefix}link1" joint="${j[0]}"/>
    <xacro:hinge name="${prefix}joint2" parent="${prefix}link1" child="${prefix}link2" joint="${j[1]}"/>
    <xacro:hinge name="${prefix}joint3" parent="${prefix}link2" child="${prefix}link3" joint="${j[2]}"/>
    <xacro:hinge name="${prefix}joint4" parent="${prefix}link3" child="${prefix}link4" joint="${j[3]}"/>
    <xacro:hinge name="${prefix}joint5" parent="${prefix}link4" child="${prefix}link5" joint="${j[4]}"/>
    <xacro:hinge name="${prefix}joint6" parent="${prefix}link5" child="${prefix}link6" joint="${j[5]}"/>
    <xacro:hinge name="${prefix}joint7" parent="${prefix}link6" child="${prefix}link7" joint="${j[6]}"/>
    <xacro:frame name="${prefix}tool0" parent="${prefix}link7"><xacro:origin_of frame="${numbers.tool0}"/></xacro:frame>
  </xacro:macro>
</robot>
