import sys

import pytest
import yaml

from leeway_bringup.graph import GraphOptions, plan
from leeway_model.errors import InputError
from support.arms import shipped
from support.processes import ROOT


@pytest.mark.parametrize(("recipe", "robot"), [("ur", "ur5e"), ("ur", "ur10e"), ("franka", "fr3")])
def test_a_recipe_sends_every_joint_to_leeway_and_outlasts_the_longest_pause(recipe, robot):
    file, robot = yaml.safe_load((ROOT / f"config/recipes/moveit_{recipe}.yaml").read_text()), shipped(robot)
    manager = file.get("moveit_simple_controller_manager", file)
    (name,) = manager["controller_names"]
    controller = manager[name]
    assert (name, controller["action_ns"]) == ("follow_joint_trajectory", "")
    assert controller["joints"] == list(robot.joint_names)
    assert controller["allowed_goal_duration_margin"] > robot.settings.controller.timeout


def test_following_moveits_scene_needs_its_messages(monkeypatch):
    monkeypatch.setitem(sys.modules, "moveit_msgs", None)
    with pytest.raises(InputError, match="moveit_msgs is not installed"):
        plan(GraphOptions(moveit=True))
