"""The trajectory output's messages, and a vendor's drive in the simulator's node."""

from contextlib import closing

import numpy as np
from trajectory_msgs.msg import JointTrajectory

from leeway_model.goal import Outcome
from leeway_ros.messages import convert
from support.probe import Cell, goal_message


def test_stamped_pieces_reach_a_goal_on_a_drive_whose_states_come_in_parts_and_out_of_order(tmp_path):
    params = tmp_path / "params.yaml"
    params.write_text("/**/simulator: {ros__parameters: {drive: unordered}}")
    options = {"output": "trajectory", "avoidance": False, "params": str(params)}
    with closing(Cell(tmp_path, ("simulator", "controller"), **options)) as cell:
        cell.ready().until(lambda: cell.joints)  # The probe may discover the simulator after the controller.
        pieces = cell.collect(JointTrajectory, "joint_trajectory_controller/joint_trajectory")
        assert cell.reach(goal_message((0.35, 0.1, 0.55))).outcome == Outcome.REACHED
        assert {len(state.name) for state in cell.joints} == {3, 4}
        stamps = [convert.seconds(piece.header.stamp) for piece in cell.until(lambda: pieces)]
        assert min(stamps) > 0 and (np.diff(stamps) >= 0).all()
