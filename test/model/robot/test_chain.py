import numpy as np
import pinocchio as pin
import pytest

from leeway_model.robot import chain_kernels, description
from leeway_model.sensing.joint_history import JointHistory
from support.arms import gantry, random_q, shipped


@pytest.mark.parametrize("name", ["panda", "kr150_ur10e", "gantry"])
def test_poses_and_jacobian_equal_pinocchios(name):
    robot, random = gantry() if name == "gantry" else shipped(name), np.random.default_rng(1)
    model = description.parse(robot.urdf)
    data, tool = model.createData(), model.getFrameId(robot.settings.tool, pin.FrameType.BODY)
    for _ in range(10):
        q = random_q(robot, random)
        theirs = pin.integrate(model, pin.neutral(model), q)
        pin.framesForwardKinematics(model, data, theirs)
        for link in robot.chain.links:
            expected = data.oMf[model.getFrameId(link, pin.FrameType.BODY)].homogeneous
            assert np.abs(robot.chain.world_from_link(q, link) - expected).max() < 1e-12
        pose, jacobian = chain_kernels.tip(*robot.chain.forward(q), robot.chain.body_from_tool)
        assert pose == pytest.approx(data.oMf[tool].homogeneous, abs=1e-12)
        expected = pin.computeFrameJacobian(model, data, theirs, tool, pin.LOCAL_WORLD_ALIGNED)
        assert jacobian == pytest.approx(expected, abs=1e-12)
        assert (
            np.linalg.norm(robot.world_from_tool(q)[:3, 3] - robot.chain.parent_from_joint[0, :3, 3])
            <= robot.reach
        )


def test_history_interpolates_but_never_invents():
    history = JointHistory(max_gap=0.2)
    assert history.at(1.0) is None
    for stamp, value in [(1.0, 0.0), (1.1, 1.0), (1.05, 9.0), (1.2, np.nan), (2.0, 5.0)]:
        history.add(stamp, np.array([value]))
    assert history.at(1.025) == pytest.approx([0.25])
    assert [history.at(stamp) for stamp in (0.9, 1.5, 2.1)] == [None, None, None]


def test_history_starts_afresh_when_time_jumps_back_and_stays_bounded():
    history = JointHistory(max_gap=0.2)
    for tick in range(5000):
        history.add(tick * 0.01, np.array([1.0]))
    assert history.at(48.5) is not None and history.at(40.0) is None
    history.add(0.5, np.array([7.0]))
    assert history.at(0.5) == [7.0] and history.at(48.5) is None
