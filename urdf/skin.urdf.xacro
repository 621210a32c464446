<?xml version="1.0"?>
<!--
  The sensor links and joints for the `skin.rings` of a robot.yaml, to be merged into that robot's description.
  The argument `settings` is the file's absolute path. Ring n on link L is named L_n.
-->
<robot name="skin" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="skin.xacro"/>
  <xacro:property name="rings" value="${(xacro.load_yaml(xacro.arg('settings')).get('skin') or dict()).get('rings') or []}"/>

  <!-- Halving the range keeps the recursion shallow, however many rings there are. -->
  <xacro:macro name="skin_rings" params="first end">
    <xacro:if value="${end - first == 1}">
      <xacro:property name="ring" value="${rings[first]}"/>
      <xacro:skin_ring name="${ring['link']}_${first}" link="${ring['link']}"
                       xyz="${' '.join(map(str, ring['xyz']))}" rpy="${' '.join(map(str, ring.get('rpy', [0, 0, 0])))}"
                       radius="${ring['radius']}" count="${ring['count']}" phase="${ring.get('phase', 0)}"
                       arc="${ring.get('arc', 2 * pi)}" tilt="${ring.get('tilt', 0)}"/>
    </xacro:if>
    <xacro:if value="${end - first > 1}">
      <xacro:skin_rings first="${first}" end="${(first + end) // 2}"/>
      <xacro:skin_rings first="${(first + end) // 2}" end="${end}"/>
    </xacro:if>
  </xacro:macro>

  <xacro:skin_rings first="0" end="${len(rings)}"/>
</robot>
