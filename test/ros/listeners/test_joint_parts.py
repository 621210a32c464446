from types import SimpleNamespace

import numpy as np
import pytest

from leeway_lockstep.pipeline import Lockstep
from leeway_model.goal import Goal
from leeway_model.scene import load_scene
from leeway_model.sensing.joint_parts import JointParts


def test_each_joints_speed_comes_from_its_own_stamps(panda, monkeypatch):
    pytest.importorskip("rclpy")
    from rclpy.serialization import serialize_message
    from sensor_msgs.msg import JointState

    from leeway_ros.listeners import joints
    from leeway_ros.messages import convert

    monkeypatch.setattr(joints.parameters, "names", lambda *_: [])
    pipeline, inbox = Lockstep(panda, load_scene("empty", panda), output="effort"), []
    node = SimpleNamespace(robot=panda, listen=lambda kind, topic, take, *_, **__: inbox.append(take))
    joints.JointListener(node, pipeline.controller.observe_joints)

    def publish_in_two(stamp, q):
        for part in (slice(0, 4), slice(4, 7)):
            names, header = panda.joint_names[part], convert.header(stamp, "")
            inbox[0](serialize_message(JointState(header=header, name=names, position=q[part])))

    pipeline.controller.observe_joints = publish_in_two
    pipeline.wait_until_ready()
    pipeline.controller.start(Goal(panda.world_from_tool(panda.configuration("left"))))
    true, read = [], []
    for _ in range(250):
        pipeline.step()
        true.append(np.abs(pipeline.simulator.world.data.qvel[:4]).max())
        read.append(np.abs(pipeline.controller.setpoint.speed[:4]).max())
    assert max(true) > 0.1
    assert read == pytest.approx(true, abs=0.02)
    assert not pipeline.controller.faults


def test_parts_with_their_own_rates_and_stamps_are_given_as_of_one_time():
    parts, speeds, found = JointParts(np.zeros(3, bool)), np.array([1.0, -2.0, 3.0]), []
    fast = [(stamp, [2, 0]) for stamp in np.arange(0, 1, 0.002)]
    slow = [(stamp, [1]) for stamp in np.arange(0.0007, 1, 0.012)]
    for stamp, joints in sorted(fast + slow):
        found.append(parts.add(stamp, joints, stamp * speeds[joints]))
    assert found[0] is None and found[-1].stamp == slow[-1][0]
    for stamp, q in found[2:]:
        assert q == pytest.approx(stamp * speeds)
    assert np.isnan(parts.add(1.0, [2, 0], np.array([np.nan, 1.0])).q[2])
