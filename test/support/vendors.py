"""A made-up vendor's package, and checks of a fitted robot by Pinocchio's own mesh reader."""

import numpy as np
import pinocchio as pin
import trimesh

from support.truth import point_gaps

XACRO = """<robot name="toy" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="p" default=""/>
  <xacro:include filename="$(find toy)/urdf/parts.xacro"/>
  <xacro:part name="foot"><box size="0.2 0.2 0.1"/></xacro:part>
  <xacro:part name="sled" z="0.05"><cylinder radius="0.05" length="0.1"/></xacro:part>
  <xacro:part name="column">
    <mesh filename="package://toy/meshes/bar.stl" scale="0.001 0.001 0.001"/>
  </xacro:part>
  <xacro:part name="upper"><mesh filename="../meshes/bar.dae"/></xacro:part>
  <xacro:part name="fore" tag="visual"><mesh filename="file://{folder}/meshes/bent bar.obj"/></xacro:part>
  <xacro:part name="palm" z="0.03"><sphere radius="0.03"/></xacro:part>
  <xacro:part name="finger" z="0.03"><box size="0.01 0.01 0.06"/></xacro:part>
  <xacro:part name="thumb" z="0.03"><box size="0.01 0.01 0.06"/></xacro:part>
  <link name="$(arg p)tip"/>
  <xacro:hinge a="foot" b="sled" type="prismatic" z="0.06" axis="0 1 0" most="0.1"/>
  <xacro:hinge a="sled" b="column" type="continuous" z="0.1" axis="0 0 1" speed="0"/>
  <xacro:hinge a="column" b="upper" z="0.3"/>
  <xacro:hinge a="upper" b="fore" z="0.3"/>
  <xacro:hinge a="fore" b="palm" z="0.3"/>
  <xacro:hinge a="palm" b="tip" type="fixed" z="0.1"/>
  <xacro:hinge a="palm" b="finger" z="0.05" most="0.8"/>
  <joint name="follower" type="prismatic">
    <parent link="$(arg p)palm"/><child link="$(arg p)thumb"/><origin xyz="0 0 0.05"/><axis xyz="0 1 0"/>
    <limit lower="-1" upper="1" velocity="1" effort="1"/>
    <mimic joint="to_finger" multiplier="0.05" offset="0.01"/>
  </joint>
</robot>"""
PARTS = """<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:macro name="part" params="name z:=0 tag:=collision *shape">
    <link name="$(arg p)${name}"><xacro:element xacro:name="${tag}">
      <origin xyz="0 0 ${z}"/><geometry><xacro:insert_block name="shape"/></geometry>
    </xacro:element></link>
  </xacro:macro>
  <xacro:macro name="hinge" params="a b z type:=revolute axis:='0 1 0' most:=2.4 speed:=2">
    <joint name="to_${b}" type="${type}">
      <parent link="$(arg p)${a}"/><child link="$(arg p)${b}"/><origin xyz="0 0 ${z}"/><axis xyz="${axis}"/>
      <limit lower="${-most}" upper="${most}" velocity="${speed}" effort="100"/>
    </joint>
  </xacro:macro>
</robot>"""


def write_package(folder, **swaps):
    """Its STL is in millimetres, its DAE states inches, and it has no inertias. Returns the xacro file."""
    for name in ("urdf", "meshes"):
        (folder / name).mkdir(parents=True)
    (folder / "package.xml").write_text("<package><name>toy</name></package>")
    bar = trimesh.creation.box(bounds=[(-0.025, -0.025, 0), (0.025, 0.025, 0.3)])
    bar.copy().apply_scale(1000).export(folder / "meshes" / "bar.stl")
    inches = bar.copy().apply_scale(1 / 0.0254).export(file_type="dae").decode()
    (folder / "meshes" / "bar.dae").write_text(
        inches.replace("<up_axis>", '<unit name="inch" meter="0.0254"/><up_axis>')
    )
    spur = trimesh.creation.box(bounds=[(0, -0.02, 0.02), (0.2, 0.02, 0.06)])
    (bar + spur).export(folder / "meshes" / "bent bar.obj")
    (folder / "urdf" / "parts.xacro").write_text(PARTS)
    text = XACRO.format(folder=folder)
    for old, new in swaps.values():
        text = text.replace(old, new)
    (file := folder / "urdf" / "toy.urdf.xacro").write_text(text)
    return file


def farthest_outside(robot, urdf, packages, positions):
    """How far any vertex of the vendor's own collision meshes and boxes is outside the capsules."""
    model = pin.buildModelFromXML(urdf)
    shapes = pin.buildGeomFromUrdfString(model, urdf, pin.GeometryType.COLLISION, package_dirs=packages)
    data, placed, home = model.createData(), shapes.createData(), robot.configuration("home")
    values = dict(zip(robot.joint_names, home, strict=True)) | positions
    q = pin.integrate(
        model, pin.neutral(model), np.array([values.get(name, 0.0) for name in list(model.names)[1:]])
    )
    pin.updateGeometryPlacements(model, data, shapes, placed, q)
    worst = -np.inf
    for shape, pose in zip(shapes.geometryObjects, placed.oMg, strict=True):
        if hasattr(solid := shape.geometry, "vertices") or hasattr(solid, "halfSide"):
            signs = 2 * np.indices((2, 2, 2)).reshape(3, -1).T - 1
            local = np.array(solid.vertices()) if hasattr(solid, "vertices") else signs * solid.halfSide
            gaps = point_gaps(
                robot.segments(home), robot.body.radii, local @ pose.rotation.T + pose.translation
            )
            worst = max(worst, gaps.min(axis=0).max())
    return worst
