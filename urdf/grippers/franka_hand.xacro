<?xml version="1.0"?>
<!-- The Franka Hand, with the frames, joints and masses of franka_description. <prefix>hand_tcp lies between its pads. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="../arms/parts.xacro"/>

  <xacro:macro name="franka_finger" params="name prefix number side *mimic">
    <link name="${prefix}${name}">
      <xacro:weight body="${dict(mass=0.015, com=[0, 0.012 * side, 0.022])}" size="${[0.02, 0.02, 0.05]}"/>
      <xacro:block at="${[0, 0.017 * side, 0.012]}" size="${[0.02, 0.016, 0.024]}" colour="silver"/>
      <xacro:block at="${[0, 0.013 * side, 0.03]}" size="${[0.017, 0.012, 0.016]}" colour="silver"/>
      <xacro:block at="${[0, 0.006 * side, 0.045]}" size="${[0.017, 0.012, 0.0175]}" colour="black"/>
    </link>
    <joint name="${prefix}finger_joint${number}" type="prismatic">
      <parent link="${prefix}hand"/>
      <child link="${prefix}${name}"/>
      <origin xyz="0 0 0.0584"/>
      <axis xyz="0 ${side} 0"/>
      <limit lower="0" upper="0.04" velocity="0.2" effort="100"/>
      <xacro:insert_block name="mimic"/>
    </joint>
  </xacro:macro>

  <xacro:macro name="franka_hand" params="prefix parent">
    <xacro:weld parent="${parent}" child="${prefix}hand"><origin xyz="0 0 0" rpy="0 0 ${-pi / 4}"/></xacro:weld>
    <link name="${prefix}hand">
      <xacro:weight body="${dict(mass=0.73, com=[-0.01, 0, 0.03])}" size="${[0.06, 0.2, 0.066]}"/>
      <xacro:rod a="${[0, 0, 0]}" b="${[0, 0, 0.02]}" radius="0.031" colour="white"/>
      <xacro:rod a="${[0, -0.095, 0.026]}" b="${[0, 0.095, 0.026]}" radius="0.022" colour="white"/>
      <xacro:block at="${[0, 0, 0.044]}" size="${[0.036, 0.19, 0.036]}" colour="white"/>
      <xacro:block at="${[0, 0, 0.064]}" size="${[0.026, 0.18, 0.004]}" colour="grey"/>
    </link>
    <xacro:franka_finger name="leftfinger" prefix="${prefix}" number="1" side="1"><dynamics damping="0.3"/></xacro:franka_finger>
    <xacro:franka_finger name="rightfinger" prefix="${prefix}" number="2" side="-1">
      <mimic joint="${prefix}finger_joint1"/>
    </xacro:franka_finger>
    <xacro:frame name="${prefix}hand_tcp" parent="${prefix}hand"><origin xyz="0 0 0.1034"/></xacro:frame>
  </xacro:macro>
</robot>
