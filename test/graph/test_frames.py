"""One suite for both ways of reading tf."""

from contextlib import closing

import numpy as np
import pytest
from rclpy.qos import DurabilityPolicy, QoSProfile

from leeway_model.errors import InputError
from leeway_model.geometry.poses import from_xyz_rpy
from leeway_ros.adoption import adopt
from leeway_ros.listeners.frames import MessageFrames, Tf2Frames, TopicFrames, world_from_frame
from leeway_ros.messages.convert import transform_to_msg
from support.probe import Probe
from tf2_msgs.msg import TFMessage

START = 1_790_000_000.0
LENS = from_xyz_rpy((0, 0, 0.5), (0.3, 0, 0))


@pytest.fixture(scope="module", params=[TopicFrames, Tf2Frames])
def frames(request):
    if request.param is Tf2Frames:
        pytest.importorskip("tf2_ros", reason="tf2_ros is not installed")
    latched = QoSProfile(depth=5, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    fixed = [("cart", "lens"), ("world", "table"), ("island", "palm"), ("tool0", "wrist_camera")]
    moving = [
        transform_to_msg(from_xyz_rpy((2 * t, 0, 0), (0, 0, t)), START + t, "world", "cart")
        for t in (1.0, 0.0)
    ]
    with closing(Probe()) as probe:
        static = probe.node.create_publisher(TFMessage, "/tf_static", latched)
        static.publish(TFMessage(transforms=[transform_to_msg(LENS, 0.0, *ends) for ends in fixed]))
        frames, publisher = request.param(probe.node), probe.node.create_publisher(TFMessage, "/tf", 10)
        probe.until(lambda: "lens" in frames.names() and publisher.get_subscription_count())
        publisher.publish(TFMessage(transforms=moving))
        probe.until(lambda: world_known(frames))
        yield frames


def world_known(frames):
    try:
        return frames.lookup("world", "cart", None) is not None
    except InputError:
        return False


@pytest.mark.parametrize(("stamp", "t"), [(START, 0), (START + 0.25, 0.25), (START + 1, 1), (None, 1)])
def test_lookups_interpolate_along_any_path(frames, stamp, t):
    expected = np.linalg.inv(LENS) @ from_xyz_rpy((2 * t, 0, 0), (0, 0, t)) @ LENS
    assert frames.lookup("table", "lens", stamp) == pytest.approx(expected, abs=1e-6)
    assert frames.lookup("cart", "lens", START + 99) == pytest.approx(LENS)


@pytest.mark.parametrize(
    ("source", "stamp"), [("lens", START - 1), ("lens", START + 1.1), ("palm", None), ("x", None)]
)
def test_nothing_is_guessed(frames, source, stamp):
    with pytest.raises(InputError, match=f"no transform from {source} to world"):
        frames.lookup("world", source, stamp)


def test_the_robots_links_need_no_tf(frames, panda):
    q = panda.configuration("left")
    assert world_from_frame(frames, panda, "wrist_camera", START, q) == pytest.approx(
        panda.world_from_tool(q) @ LENS
    )
    with pytest.raises(InputError, match="'lense'; valid choices: cart, island, lens, palm, panda_link0"):
        world_from_frame(frames, panda, "lense", None, q)


def test_clearing_keeps_the_fixed_frames(frames):
    frames.clear()
    assert not world_known(frames)
    assert frames.lookup("world", "table", None) == pytest.approx(LENS)


PAN_TILT = """<link name="head"/><link name="eye"/>
<joint name="pan" type="{kind}"><parent link="panda_link0"/><child link="head"/><origin xyz="-0.5 0 1"/>
<axis xyz="0 0 1"/></joint>
<joint name="mount" type="fixed"><parent link="head"/><child link="eye"/><origin xyz="0.1 0 0"/></joint>
</robot>"""


@pytest.mark.parametrize("kind", ["continuous", "fixed"], ids=["from the driver", "fixed by add-robot"])
def test_tf_places_a_camera_that_other_joints_move(panda, kind):
    robot = adopt(panda, panda.urdf.replace("</robot>", PAN_TILT.format(kind=kind)))
    frames, q = MessageFrames(), panda.configuration("home")
    if kind == "fixed":
        assert world_from_frame(frames, robot, "eye", 1.0, q)[:3, 3] == pytest.approx((-0.4, 0, 1))
    else:
        with pytest.raises(InputError, match="no transform from eye"):
            world_from_frame(frames, robot, "eye", 1.0, q)
    frames.add("head", "eye", None, (0.1, 0, 0), (0, 0, 0, 1))
    frames.add("panda_link0", "head", 1.0, (-0.5, 0, 1), (0, 0, 0.5**0.5, 0.5**0.5))
    assert world_from_frame(frames, robot, "eye", 1.0, q)[:3, 3] == pytest.approx((-0.5, 0.1, 1))
    with pytest.raises(InputError, match="at that time"):
        world_from_frame(frames, robot, "eye", 2.0, q)


def test_a_wrist_camera_that_is_ahead_of_tf_costs_few_look_ups(panda, monkeypatch):
    frames, q, calls = MessageFrames(), panda.configuration("home"), []
    for link in panda.chain.links:
        frames.add("world", link, 1.0, (0, 0, 0), (0, 0, 0, 1))
    frames.add("tool0", "wrist_camera", None, (0, 0, 0.1), (0, 0, 0, 1))
    for name in ("lookup", "names"):
        monkeypatch.setattr(
            frames, name, lambda *a, name=name: calls.append(name) or getattr(MessageFrames, name)(frames, *a)
        )
    expected = panda.world_from_tool(q) @ from_xyz_rpy((0, 0, 0.1))
    assert world_from_frame(frames, panda, "wrist_camera", 1.04, q) == pytest.approx(expected)
    assert len(panda.chain.links) > 170 and calls.count("names") == 1 and len(calls) < 6


def test_a_camera_is_placed_by_the_link_that_it_is_bolted_to(panda):
    frames = MessageFrames()
    frames.add("panda_link0", "tool0", 1.0, (9, 9, 9), (0, 0, 0, 1))  # It is not where the joints say.
    frames.add("panda_link0", "eye", None, (1, 0, 1), (0, 0, 0, 1))
    assert world_from_frame(frames, panda, "eye", 1.0, panda.configuration("home")) == pytest.approx(
        from_xyz_rpy((1, 0, 1))
    )
