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

  <!-- The sums are done in functions because a macro call costs xacro far more, and a skin has hundreds of sensors. -->
  <xacro:property name="skin_numbers" value="${lambda text: [float(word) for word in text.split()]}"/>
  <xacro:property name="skin_about_x" value="${lambda a, x, y, z: (x, cos(a) * y - sin(a) * z, sin(a) * y + cos(a) * z)}"/>
  <xacro:property name="skin_about_y" value="${lambda a, x, y, z: (cos(a) * x + sin(a) * z, y, cos(a) * z - sin(a) * x)}"/>
  <xacro:property name="skin_about_z" value="${lambda a, x, y, z: (cos(a) * x - sin(a) * y, sin(a) * x + cos(a) * y, z)}"/>

  <!-- A vector given in a ring's cylindrical coordinates, in the axes of the ring's link. -->
  <xacro:property name="skin_vector" value="${lambda rpy, angle, out, up: skin_about_z(rpy[2],
    *skin_about_y(rpy[1], *skin_about_x(rpy[0], out * cos(angle), out * sin(angle), up)))}"/>
  <xacro:property name="skin_xyz" value="${lambda c, v: '%.7f %.7f %.7f' % (c[0] + v[0], c[1] + v[1], c[2] + v[2])}"/>
  <!-- A beam is a round cone, so its roll is left at zero. -->
  <xacro:property name="skin_rpy" value="${lambda x, y, z: '0 %.7f %.7f' % (atan2(-z, hypot(x, y)), atan2(y, x))}"/>

  <xacro:macro name="skin_ring" params="name link xyz radius count rpy:='0 0 0' phase:=0 arc:=${2*pi} tilt:=0">
    <xacro:property name="centre" value="${skin_numbers(xyz)}"/>
    <xacro:property name="turn" value="${skin_numbers(rpy)}"/>
    <xacro:skin_sensors first="0" end="${count}"/>
  </xacro:macro>

  <!-- Sensors first to end - 1 of the calling ring. Halving the rest keeps the recursion shallow. -->
  <xacro:macro name="skin_sensors" params="first end">
    <link name="skin_${name}_${first}"/>
    <joint name="skin_${name}_${first}_mount" type="fixed">
      <parent link="${link}"/>
      <child link="skin_${name}_${first}"/>
      <origin xyz="${skin_xyz(centre, skin_vector(turn, phase + first * arc / count, radius, 0))}"
              rpy="${skin_rpy(*skin_vector(turn, phase + first * arc / count, cos(tilt), sin(tilt)))}"/>
    </joint>
    <xacro:if value="${end - first > 2}"><xacro:skin_sensors first="${first + 1}" end="${(first + end + 1) // 2}"/></xacro:if>
    <xacro:if value="${end - first > 1}"><xacro:skin_sensors first="${(first + end + 1) // 2}" end="${end}"/></xacro:if>
  </xacro:macro>
</robot>
