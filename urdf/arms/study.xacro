<?xml version="1.0"?>
<!--
  The segments of the study's arms, after Knaken 2025, section 3.1.3: 2.5 kg and 10 cm wide. Each runs along its z axis.
  A rigid tube has to fit its sleeve, so the segment before a prismatic joint is longer than the thesis's 15 cm.
-->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="parts.xacro"/>

  <!-- Joint n, `after` metres along link n - 1, and its link. `kind` is x, y or z for a turn, or t to slide along z. -->
  <xacro:macro name="segment" params="n kind after length stroke:=0 radius:=0.05">
    <link name="link${n}">
      <xacro:weight body="${dict(mass=2.5, com=[0, 0, length / 3])}" size="${[0.1, 0.1, length]}"/>
      <xacro:rod a="${[0, 0, -stroke]}" b="${[0, 0, length]}" radius="${radius}" colour="${'silver' if kind == 't' else 'white'}"/>
      <xacro:if value="${kind in ('x', 'y')}"><xacro:ball at="${[0, 0, 0]}" radius="${radius}" colour="blue"/></xacro:if>
    </link>
    <joint name="joint${n}" type="${dict(t='prismatic', z='continuous').get(kind, 'revolute')}">
      <parent link="link${n - 1}"/>
      <child link="link${n}"/>
      <origin xyz="0 0 ${after}"/>
      <axis xyz="${dict(x='1 0 0', y='0 1 0').get(kind, '0 0 1')}"/>
      <xacro:if value="${kind == 't'}"><limit lower="0" upper="${stroke}" velocity="1" effort="1000"/></xacro:if>
      <xacro:unless value="${kind == 't'}"><limit lower="${-0.75 * pi}" upper="${0.75 * pi}" velocity="2" effort="800"/></xacro:unless>
    </joint>
  </xacro:macro>

  <!-- The foot and the first joint. -->
  <xacro:macro name="study_base">
    <link name="world"/>
    <link name="link0">
      <xacro:weight body="${dict(mass=2.5, com=[0, 0, 0.05])}" size="${[0.1, 0.1, 0.15]}"/>
      <xacro:rod a="${[0, 0, 0]}" b="${[0, 0, 0.15]}" radius="0.05" colour="grey"/>
    </link>
    <xacro:weld parent="world" child="link0"><origin xyz="0 0 0"/></xacro:weld>
    <xacro:segment n="1" kind="z" after="0.15" length="0.15"/>
  </xacro:macro>

  <!-- Joints n to n + 2. The last link is a thin torch, and tool0 lies 7 cm beyond it. -->
  <xacro:macro name="study_wrist" params="n after">
    <xacro:segment n="${n}" kind="z" after="${after}" length="0.15"/>
    <xacro:segment n="${n + 1}" kind="y" after="0.15" length="0.15"/>
    <xacro:segment n="${n + 2}" kind="z" after="0.15" length="0.15" radius="0.015"/>
    <xacro:frame name="tool0" parent="link${n + 2}"><origin xyz="0 0 0.22"/></xacro:frame>
  </xacro:macro>
</robot>
