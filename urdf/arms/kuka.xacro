<?xml version="1.0"?>
<!--
  A six-joint KUKA industrial arm. `numbers` is a loaded file like kr150.yaml. It ends in <prefix>tool0.
  Lengths follow the joint offsets; thicknesses are those of a Quantec times `numbers.girth`.
-->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="parts.xacro"/>

  <xacro:macro name="kuka_arm" params="prefix parent numbers *origin">
    <xacro:property name="j" value="${numbers.joints}"/>
    <xacro:property name="g" value="${numbers.girth}"/>
    <xacro:weld parent="${parent}" child="${prefix}base_link"><xacro:insert_block name="origin"/></xacro:weld>

    <link name="${prefix}base_link">
      <xacro:weight body="${numbers.base}" size="${[0.7*g, 0.7*g, j[0].xyz[2]]}"/>
      <xacro:rod a="${[0, 0, 0]}" b="${[0, 0, 0.06*g]}" radius="${0.38*g}" colour="black"/>
      <xacro:rod a="${[0, 0, 0.06*g]}" b="${j[0].xyz}" radius="${0.29*g}" colour="black"/>
      <xacro:block at="${[-0.36*g, 0, 0.13*g]}" size="${[0.24*g, 0.3*g, 0.2*g]}" colour="black"/>
    </link>

    <!-- The rotating column. Its z axis points down. -->
    <link name="${prefix}link_1">
      <xacro:property name="x" value="${j[1].xyz[0]}"/>
      <xacro:property name="y" value="${j[1].xyz[1]}"/>
      <xacro:property name="z" value="${j[1].xyz[2]}"/>
      <xacro:weight body="${j[0]}" size="${[0.9*g, 0.6*g, 0.55*g]}"/>
      <xacro:rod a="${[0, 0, 0]}" b="${[0, 0, -0.13*g]}" radius="${0.31*g}" colour="orange"/>
      <xacro:block at="${[x/2 - 0.03*g, y - 0.11*g, z/2 - 0.1*g]}" size="${[x + 0.1*g, 0.2*g, -z]}" colour="orange"/>
      <xacro:rod a="${[x, y - 0.22*g, z]}" b="${[x, y, z]}" radius="${0.23*g}" colour="orange" cap="${0.02*g}"/>
      <xacro:rod a="${[x, y - 0.22*g, z]}" b="${[x, y - 0.48*g, z]}" radius="${0.095*g}" colour="black"/>
      <xacro:rod a="${[0.06*g, y + 0.11*g, z]}" b="${[-0.48*g, y + 0.11*g, z + 0.06*g]}" radius="${0.105*g}"
                 colour="black" cap="${0.04*g}" cap_colour="grey"/>
    </link>

    <link name="${prefix}link_2">
      <xacro:property name="x" value="${j[2].xyz[0]}"/>
      <xacro:property name="z" value="${j[2].xyz[2] - 0.09*g}"/>
      <xacro:weight body="${j[1]}" size="${[x + 0.3*g, 0.3*g, 0.25*g]}"/>
      <xacro:rod a="${[0, 0, 0]}" b="${[0, 0, z - 0.1*g]}" radius="${0.21*g}" colour="orange"/>
      <xacro:rod a="${[0, 0, z + 0.05*g]}" b="${[x/2, 0, z + 0.025*g]}" radius="${0.145*g}" colour="orange"/>
      <xacro:ball at="${[x/2, 0, z + 0.025*g]}" radius="${0.145*g}" colour="orange"/>
      <xacro:rod a="${[x/2, 0, z + 0.025*g]}" b="${[x, 0, z]}" radius="${0.125*g}" colour="orange"/>
      <xacro:rod a="${[x, 0, z - 0.13*g]}" b="${j[2].xyz}" radius="${0.165*g}" colour="orange" cap="${0.02*g}"/>
    </link>

    <!-- The arm, with the three wrist motors behind the elbow. -->
    <link name="${prefix}link_3">
      <xacro:property name="x" value="${j[3].xyz[0]}"/>
      <xacro:property name="y" value="${j[3].xyz[1]}"/>
      <xacro:property name="z" value="${j[3].xyz[2]}"/>
      <xacro:weight body="${j[2]}" size="${[x + 0.3*g, 0.3*g, 0.3*g]}"/>
      <xacro:rod a="${[0, 0, 0]}" b="${[0, 0, z + 0.12*g]}" radius="${0.165*g}" colour="orange"/>
      <xacro:rod a="${[-0.17*g, y, z]}" b="${[0.3*x, y, z]}" radius="${0.15*g}" colour="orange"/>
      <xacro:ball at="${[0.3*x, y, z]}" radius="${0.15*g}" colour="orange"/>
      <xacro:rod a="${[0.3*x, y, z]}" b="${[x, y, z]}" radius="${0.105*g}" colour="orange" cap="${0.02*g}"/>
      <collision>
        <xacro:cylinder_between a="${[-0.17*g, y, z]}" b="${[-0.42*g, y, z]}" radius="${0.135*g}"/>
      </collision>
      <xacro:trim a="${[-0.17*g, y - 0.074*g, z]}" b="${[-0.42*g, y - 0.074*g, z]}" radius="${0.06*g}" colour="black"/>
      <xacro:trim a="${[-0.17*g, y + 0.037*g, z + 0.064*g]}" b="${[-0.42*g, y + 0.037*g, z + 0.064*g]}"
                  radius="${0.06*g}" colour="black"/>
      <xacro:trim a="${[-0.17*g, y + 0.037*g, z - 0.064*g]}" b="${[-0.42*g, y + 0.037*g, z - 0.064*g]}"
                  radius="${0.06*g}" colour="black"/>
    </link>

    <link name="${prefix}link_4">
      <xacro:property name="z" value="${j[4].xyz[2]}"/>
      <xacro:weight body="${j[3]}" size="${[0.2*g, 0.22*g, 0.1*g - z]}"/>
      <xacro:rod a="${[0, 0, 0]}" b="${[0, 0, z + 0.06*g]}" radius="${0.095*g}" colour="orange"/>
      <xacro:rod a="${[0, -0.11*g, z]}" b="${[0, 0.13*g, z]}" radius="${0.1*g}" colour="orange" cap="${0.015*g}"/>
    </link>
    <link name="${prefix}link_5">
      <xacro:weight body="${j[4]}" size="${[0.25*g, 0.17*g, 0.17*g]}"/>
      <xacro:rod a="${[0.03*g, 0, j[5].xyz[2]]}" b="${j[5].xyz}" radius="${0.088*g}" colour="orange"/>
    </link>
    <link name="${prefix}link_6">
      <xacro:weight body="${j[5]}" size="${[0.15*g, 0.15*g, 0.05*g]}"/>
      <xacro:rod a="${[0, 0, 0]}" b="${numbers.tool0.xyz}" radius="${0.08*g}" colour="black"/>
    </link>

    <xacro:hinge name="${prefix}joint_1" parent="${prefix}base_link" child="${prefix}link_1" joint="${j[0]}"/>
    <xacro:hinge name="${prefix}joint_2" parent="${prefix}link_1" child="${prefix}link_2" joint="${j[1]}"/>
    <xacro:hinge name="${prefix}joint_3" parent="${prefix}link_2" child="${prefix}link_3" joint="${j[2]}"/>
    <xacro:hinge name="${prefix}joint_4" parent="${prefix}link_3" child="${prefix}link_4" joint="${j[3]}"/>
    <xacro:hinge name="${prefix}joint_5" parent="${prefix}link_4" child="${prefix}link_5" joint="${j[4]}"/>
    <xacro:hinge name="${prefix}joint_6" parent="${prefix}link_5" child="${prefix}link_6" joint="${j[5]}"/>
    <xacro:frame name="${prefix}tool0" parent="${prefix}link_6"><xacro:origin_of frame="${numbers.tool0}"/></xacro:frame>
  </xacro:macro>
</robot>
