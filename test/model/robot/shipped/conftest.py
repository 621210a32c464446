"""The shipped robots, with their shapes as Pinocchio and Coal read them."""

from dataclasses import dataclass
from functools import cache

import pinocchio as pin
import pytest

from leeway_model.files.paths import share_dir
from leeway_model.robot import Robot
from support.arms import shipped as load_robot

SHIPPED = sorted(file.parent.name for file in share_dir().glob("config/robots/*/robot.yaml"))
MACHINES = [name for name in SHIPPED if not name.startswith(("study", "mir"))]


@dataclass(frozen=True)
class Described:
    """A robot beside Pinocchio's own reading of its URDF."""

    robot: Robot
    model: pin.Model
    collisions: pin.GeometryModel
    visuals: pin.GeometryModel

    def link_of(self, shape):
        return self.model.frames[shape.parentFrame].name

    def frame(self, link):
        return self.model.frames[self.model.getFrameId(link, pin.FrameType.BODY)]

    def solids(self, link):
        return [shape for shape in self.collisions.geometryObjects if self.link_of(shape) == link]

    def world_from_link(self, q, link):
        data = self.model.createData()
        pin.framesForwardKinematics(self.model, data, q)
        return data.oMf[self.model.getFrameId(link, pin.FrameType.BODY)].copy()


@pytest.fixture(scope="session")
def describe():
    @cache
    def read(name):
        robot = load_robot(name)
        model = pin.buildModelFromXML(robot.urdf)
        kinds = (pin.GeometryType.COLLISION, pin.GeometryType.VISUAL)
        return Described(robot, model, *(pin.buildGeomFromUrdfString(model, robot.urdf, k) for k in kinds))

    return read


@pytest.fixture(params=MACHINES)
def machine(request, describe):
    return describe(request.param)


@pytest.fixture(params=SHIPPED)
def shipped(request, describe):
    return describe(request.param)
