"""A shipped arm's description on each kind of mount, as an integrator would write it."""

import math
import xml.etree.ElementTree as ET

from support.arms import shipped


def _box(size, xyz):
    return f'<collision><origin xyz="{xyz}"/><geometry><box size="{size}"/></geometry></collision>'


def _slide(axis, upper):
    return f'<axis xyz="{axis}"/><limit lower="0" upper="{upper}" velocity="0.8" effort="5000"/>'


#: The support's shape, the joint to the carriage, and where the arm's base is on that.
MOUNTS = {
    "table": (_box("1.6 1.2 0.8", "0.4 0 0.4"), "", "0 0 0.8", "0 0 0"),
    "pedestal": (_box("0.2 0.2 0.6", "0 0 0.3"), "", "0 0 0.6", "0 0 0"),
    "wall": ("", "", "0 0 1.3", f"0 {math.pi / 2} 0"),
    "ceiling": (_box("1 1 0.05", "0 0 2.025"), "", "0 0 2", f"{math.pi} 0 0"),
    "rail": (_box("0.2 3.3 0.1", "0 1.5 0.05"), _slide("0 1 0", 3), "0 0 0.12", "0 0 0"),
    "lift": (_box("0.15 0.15 1.2", "-0.4 0 0.6"), _slide("0 0 1", 0.8), "0 0 0.3", "0 0 0"),
}


def mounted(kind, name="ur5e"):
    """The URDF's text."""
    robot, (shape, slide, xyz, rpy) = shipped(name), MOUNTS[kind]
    urdf = ET.fromstring(robot.urdf)
    for element in list(urdf):
        if element.get("name", "").startswith("skin_"):
            urdf.remove(element)
    mass = (
        '<inertial><mass value="10"/><inertia ixx=".1" iyy=".1" izz=".1" ixy="0" ixz="0" iyz="0"/></inertial>'
    )
    added = f"""<added><link name="cell">{shape}</link><link name="carriage">{mass}</link>
        <joint name="slide" type="{"prismatic" if slide else "fixed"}">
          <parent link="cell"/><child link="carriage"/>{slide}</joint>
        <joint name="bolts" type="fixed">
          <parent link="carriage"/><child link="{robot.world_frame}"/>
          <origin xyz="{xyz}" rpy="{rpy}"/></joint>
        </added>"""
    urdf.extend(ET.fromstring(added))
    return ET.tostring(urdf, encoding="unicode").replace('"world"', '"plate"')
