<?xml version="1.0"?>
<!--
  A Robotiq 2F-85 on its UR adapter, with the frames, joints and masses of robotiq_description.
  robotiq_85_tcp lies between its pads, which close along that frame's y axis.
-->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="../arms/parts.xacro"/>

  <!-- A joint of a finger's linkage, which turns `factor` times as far as the left knuckle. -->
  <xacro:macro name="robotiq_hinge" params="name parent x z factor">
    <joint name="robotiq_85_${name}_joint" type="revolute">
      <parent link="robotiq_85_${parent}_link"/>
      <child link="robotiq_85_${name}_link"/>
      <origin xyz="${x} 0 ${z}"/>
      <axis xyz="0 -1 0"/>
      <limit lower="${min(0.8 * factor, 0)}" upper="${max(0.8 * factor, 0)}" velocity="0.5" effort="50"/>
      <xacro:unless value="${name == 'left_knuckle'}">
        <mimic joint="robotiq_85_left_knuckle_joint" multiplier="${factor}"/>
      </xacro:unless>
    </joint>
  </xacro:macro>

  <!-- A bar of the linkage, from its own joint to the next. -->
  <xacro:macro name="robotiq_bar" params="name mass x z radius">
    <link name="robotiq_85_${name}_link">
      <xacro:weight body="${dict(mass=mass, com=[x / 2, 0, z / 2])}" size="${[0.03, 0.03, 0.03]}"/>
      <xacro:rod a="${[0, 0, 0]}" b="${[x, 0, z]}" radius="${radius}" colour="grey"/>
    </link>
  </xacro:macro>

  <xacro:macro name="robotiq_finger" params="side s">
    <xacro:robotiq_bar name="${side}_knuckle" mass="0.0138" x="${0.0315 * s}" z="-0.0038" radius="0.007"/>
    <xacro:robotiq_bar name="${side}_finger" mass="0.0426" x="${0.0056 * s}" z="0.0472" radius="0.009"/>
    <xacro:robotiq_bar name="${side}_inner_knuckle" mass="0.0297" x="${0.0372 * s}" z="0.0434" radius="0.007"/>
    <link name="robotiq_85_${side}_finger_tip_link">
      <xacro:weight body="${dict(mass=0.0427, com=[-0.014 * s, 0, 0.017])}" size="${[0.03, 0.025, 0.055]}"/>
      <xacro:block at="${[-0.01 * s, 0, 0.004]}" size="${[0.028, 0.022, 0.018]}" colour="grey"/>
      <xacro:block at="${[-0.0218 * s, 0, 0.032]}" size="${[0.007, 0.022, 0.038]}" colour="black"/>
    </link>
    <xacro:robotiq_hinge name="${side}_knuckle" parent="base" x="${0.03060114 * s}" z="0.05490452" factor="${s}"/>
    <xacro:robotiq_hinge name="${side}_inner_knuckle" parent="base" x="${0.0127 * s}" z="0.06142" factor="${s}"/>
    <xacro:weld parent="robotiq_85_${side}_knuckle_link" child="robotiq_85_${side}_finger_link">
      <origin xyz="${0.03152616 * s} 0 -0.00376347"/>
    </xacro:weld>
    <xacro:robotiq_hinge name="${side}_finger_tip" parent="${side}_finger" x="${0.00563134 * s}" z="0.04718515"
                         factor="${-s}"/>
  </xacro:macro>

  <xacro:macro name="robotiq_2f85" params="parent">
    <xacro:weld parent="${parent}" child="robotiq_85_base_link"><origin xyz="0 0 0.011"/></xacro:weld>
    <link name="robotiq_85_base_link">
      <xacro:weight body="${dict(mass=0.6732, com=[0, 0, 0.03])}" size="${[0.075, 0.075, 0.1]}"/>
      <xacro:rod a="${[0, 0, 0.03]}" b="${[0, 0, -0.011]}" radius="0.037" colour="black" cap="0.011" cap_colour="silver"/>
      <xacro:block at="${[0, 0, 0.049]}" size="${[0.072, 0.044, 0.038]}" colour="black"/>
    </link>
    <xacro:robotiq_finger side="left" s="1"/>
    <xacro:robotiq_finger side="right" s="-1"/>
    <xacro:frame name="robotiq_85_tcp" parent="robotiq_85_base_link"><origin xyz="0 0 0.15" rpy="0 0 ${pi / 2}"/></xacro:frame>
  </xacro:macro>
</robot>
