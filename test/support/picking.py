"""A robot with a gripper, and a cube on its table."""

from dataclasses import replace

import numpy as np

from leeway_lockstep.pipeline import Lockstep
from leeway_model.robot.gripper_settings import GripperSettings
from leeway_model.robot.settings import CapsuleSettings
from leeway_model.scene.parts import Part
from leeway_model.scene.scene import fit_scene
from leeway_model.scene.settings import SceneSettings
from support.arms import shipped

CUBE = Part(name="cube", size=(0.04, 0.04, 0.04), xyz=(0.45, -0.1, 0.0), yaw=0.3, to=(0.45, 0.1, 0.0))
PICK, PLACE = CUBE.requests(np.eye(4))


def robot_with_gripper(name="panda_hand", **changes):
    """A robot of its own, since picking changes it. "suction" is a Panda with a cup on its flange."""
    if name == "suction":
        cup = GripperSettings(
            kind="suction", link="tool0", action="vacuum", open=0, closed=1, xyz=(0, 0, 0.12)
        )
        panda, stem = (
            shipped("panda"),
            CapsuleSettings(link="tool0", a=(0, 0, 0), b=(0, 0, 0.11), radius=0.012),
        )
        return panda.with_settings(gripper=replace(cup, **changes), capsules=(*panda.settings.capsules, stem))
    return shipped(name).with_settings(gripper=replace(shipped(name).settings.gripper, **changes))


class Table(Lockstep):
    """The pipeline, by default with no sensor. It keeps the tool's true positions, with the step of each."""

    def __init__(self, robot=None, parts=(CUBE,), skin=False, **scene):
        robot = robot or robot_with_gripper()
        super().__init__(robot, fit_scene(SceneSettings(parts=parts, skin=skin, **scene), robot))
        self.trail = []
        self.wait_until_ready()

    def step(self):
        command = super().step()
        self.trail.append((getattr(self.controller.mission, "step", ""), self.tool))
        return command

    @property
    def tool(self):
        return self.robot.world_from_tool(self.simulator.world.data.qpos)[:3, 3]

    @property
    def part(self):
        """What has become of the first part."""
        return self.simulator.loose.judge.truth()[0]

    @property
    def contacts(self):
        return self.simulator.contact_monitor.contacts

    def until(self, mission, step, seconds=0.1):
        """Run a mission that far into one of its steps."""
        while mission.step != step:
            assert mission.result is None, mission.result
            self.step()
        self.wait(seconds)
        return mission
