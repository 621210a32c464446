<?xml version="1.0"?>
<!--
  Range sensors placed in cylindrical coordinates. Each is a massless link named skin_<name>_<i>,
  whose x axis is the beam.

  link      The link that carries the ring.
  xyz, rpy  The ring's frame in that link. Its z axis is the ring's axis.
  radius    From the axis to each sensor, in metres.
  count     The number of sensors.
  phase     The angle of sensor 0 about z, from x, in radians.
  arc       Sensor i is at phase + i * arc / count, so less than 2 pi gives part of a ring.
  tilt      How far the beams lean from straight outwards towards +z, in radians.
-->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">

  <xacro:macro name="skin_ring" params="name link xyz radius count rpy:='0 0 0' phase:=0 arc:=${2*pi} tilt:=0 index:=0">
    <xacro:if value="${index &lt; count}">
      <xacro:skin_sensor name="skin_${name}_${index}" link="${link}" radius="${radius}" tilt="${tilt}"
                         centre="${[float(word) for word in xyz.split()]}"
                         turn="${[float(word) for word in rpy.split()]}"
                         angle="${phase + index * arc / count}"/>
      <xacro:skin_ring name="${name}" link="${link}" xyz="${xyz}" rpy="${rpy}" radius="${radius}" count="${count}"
                       phase="${phase}" arc="${arc}" tilt="${tilt}" index="${index + 1}"/>
    </xacro:if>
  </xacro:macro>

  <xacro:macro name="skin_sensor" params="name link centre turn radius angle tilt">
    <!-- The outward direction and the ring's axis, turned by the ring's roll, then its pitch, then its yaw. -->
    <xacro:skin_turn result="outward" vector="${[cos(angle), sin(angle), 0]}" turn="${turn}"/>
    <xacro:skin_turn result="axis" vector="${[0, 0, 1]}" turn="${turn}"/>
    <xacro:property name="x" value="${cos(tilt) * outward[0] + sin(tilt) * axis[0]}"/>
    <xacro:property name="y" value="${cos(tilt) * outward[1] + sin(tilt) * axis[1]}"/>
    <xacro:property name="z" value="${cos(tilt) * outward[2] + sin(tilt) * axis[2]}"/>
    <link name="${name}"/>
    <joint name="${name}_mount" type="fixed">
      <parent link="${link}"/>
      <child link="${name}"/>
      <!-- A beam is a round cone, so its roll is free. -->
      <origin xyz="${centre[0] + radius * outward[0]} ${centre[1] + radius * outward[1]} ${centre[2] + radius * outward[2]}"
              rpy="0 ${atan2(-z, hypot(x, y))} ${atan2(y, x)}"/>
    </joint>
  </xacro:macro>

  <!-- Sets the caller's property `result` to `vector` rotated by the roll, pitch and yaw in `turn`. -->
  <xacro:macro name="skin_turn" params="result vector turn">
    <xacro:property name="y" value="${cos(turn[0]) * vector[1] - sin(turn[0]) * vector[2]}"/>
    <xacro:property name="z" value="${sin(turn[0]) * vector[1] + cos(turn[0]) * vector[2]}"/>
    <xacro:property name="x" value="${cos(turn[1]) * vector[0] + sin(turn[1]) * z}"/>
    <xacro:property name="${result}" scope="parent" value="${[
      cos(turn[2]) * x - sin(turn[2]) * y, sin(turn[2]) * x + cos(turn[2]) * y, cos(turn[1]) * z - sin(turn[1]) * vector[0]]}"/>
  </xacro:macro>
</robot>
