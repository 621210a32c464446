"""The fingers, wheels and parts that Gazebo is given, and how the truth follows what its physics moves."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leeway_bringup.graph import GraphOptions, plan
from leeway_bringup.ros_launch import ros2_control
from leeway_gazebo import bridge, fingers, model, pads, places, stepping
from leeway_gazebo.truth import Follower
from leeway_model.geometry import poses
from leeway_model.robot.side_joints import JointTree
from leeway_model.scene import load_scene
from support.arms import shipped

CUBE = str(Path(__file__).parents[2] / "examples" / "cube.yaml")


def equipped(**options):
    graph = plan(GraphOptions(hardware="gazebo", **options))
    urdf = ros2_control.describe(graph)
    model.equip(urdf, graph.for_gazebo(), [])
    return graph, urdf


@pytest.mark.parametrize("name", ["panda_hand", "ur5e_2f85"])
def test_the_pads_balls_are_as_far_apart_as_the_gripper_is_open(name):
    graph, urdf = equipped(robot=name, prefix="a_")
    gripper, hand, tree = graph.robot.gripper, fingers.Fingers(graph.robot), JointTree(urdf)
    block = ros2_control.controller_parameters(graph)[f"/{fingers.CONTROLLER}"]["ros__parameters"]
    assert block["joints"] == [
        each.get("name") for each in urdf.iterfind("ros2_control[@name='a_fingers']/joint")
    ]
    for width in (gripper.widest, 0.03, 0.0):
        hand.drive(width, 40.0)
        for _ in range(200):
            hand.advance(hand.commands()[hand.names.index(gripper.settings.joint)], 0.01)
        values = {tree.joints[joint]: at for joint, at in zip(hand.names, hand.commands(), strict=True)}
        sides = []
        for pad in gripper.settings.pads:
            way = tree.way_to(pad)[len(tree.way_to(gripper.settings.link)) :]
            grasp_from_pad = gripper.grasp_from_palm @ tree.placed(way, values)
            balls = [
                each.text.split()[:3] for each in urdf.iterfind(f"gazebo/link/pose[@relative_to='{pad}']")
            ]
            sides.append(poses.apply(grasp_from_pad, np.array(balls, float))[:, 1])
        np.testing.assert_allclose(np.abs(np.concatenate(sides)), width / 2 + pads.RADIUS, atol=2e-4)
        assert sides[0][0] * sides[1][0] < 0


def test_a_blocked_finger_is_commanded_only_a_little_way_into_the_part():
    hand = fingers.Fingers(shipped("panda_hand"))
    hand.drive(0.0, 40.0)
    for _ in range(100):
        hand.advance(0.02, 0.01)
    np.testing.assert_allclose(hand.commands(), [0.02 - fingers.LEAD, 0.02])


def test_a_mobile_robot_is_not_fixed_and_its_drive_is_bridged():
    graph, urdf = equipped(robot="mir250_ur5e", scene="camera")
    drive = urdf.find("gazebo/plugin[@filename='gz-sim-diff-drive-system']")
    rows = {row["gz_topic_name"]: row for row in bridge.topics(graph.for_gazebo())}
    assert (
        urdf.find("link[@name='world']") is None
        and urdf.find("gazebo/sensor[@type='depth_camera']") is not None
    )
    assert float(drive.findtext("wheel_separation")) == 0.41 and drive.findtext("frame_id") == "odom"
    assert [rows[drive.findtext(key)]["ros_topic_name"] for key in ("topic", "odom_topic", "tf_topic")] == [
        "cmd_vel",
        "odom",
        "/tf",
    ]


@given(st.floats(0, 0.04), st.floats(-3, 3), st.floats(-3, 3))
def test_a_track_gives_a_steady_motion_exactly(time, speed, spin):
    def pose(at):
        return poses.from_xyz_rpy((1, speed * at, 0), (0.3, 0, spin * at))

    track = places.Track()
    for at in (7.0, 8.0, 0.0, 0.02, 0.04):  # The clock is reset after the first two.
        track.add(at, pose(at))
    place = track.at(time)
    assert track.covers(time) and not track.covers(0.041)
    np.testing.assert_allclose(place.pose, pose(time), atol=1e-9)
    np.testing.assert_allclose([place.velocity, place.spin], [(0, speed, 0), (0, 0, spin)], atol=1e-9)


def test_a_part_that_falls_onto_its_place_is_known_to_have_fallen():
    robot = shipped("panda_hand")
    scene = load_scene(CUBE, robot)
    follower = Follower(robot, scene)
    for time in np.arange(0, 0.5, 0.02):
        assert not follower.can_follow(time)
        height = max(0.2 - 4.9 * time**2, 0.0)
        follower.tracks["part_0"].add(time, poses.from_xyz_rpy((0, 0, height)) @ scene.parts[0].destination)
        if follower.can_follow(time):
            follower.follow(time, scene.start)
    (cube,) = follower.judge.truth()
    assert cube.placed and cube.fell


def test_a_carried_part_whose_pose_comes_a_little_late_is_held_until_the_fingers_open():
    robot = shipped("panda_hand")
    scene = load_scene(CUBE, robot)
    follower, held = Follower(robot, scene), []
    grasp = robot.world_from_tool(scene.start) @ robot.gripper.tool_from_grasp
    follower.tracks["part_0"].add(0.0, grasp)
    for time, aside, opening in ((1.0, 0.0, 0.02), (2.0, 0.005, 0.02), (3.0, 0.005, 0.03)):
        follower.tracks["part_0"].add(time, grasp @ poses.from_xyz_rpy((0, aside, 0)))
        follower.follow(time, scene.start, opening)
        held.append(follower.judge.carried)
    assert held == [0, 0, None]


def test_contacts_are_still_measured_after_the_clock_is_reset(panda):
    scene = load_scene("empty", panda)
    follower, through_floor = Follower(panda, scene), scene.start + np.eye(7)[1] * 2.5
    follower.follow(100.0, scene.start)
    follower.follow(1.0, through_floor)
    assert follower.monitor.truth.contacts


def test_grants_stay_just_ahead_of_the_clock_and_lost_ones_are_made_up():
    grants = stepping.Grants()

    def top_up(*clocks):
        for clock in clocks:
            grants.hear(clock)
        count = 0
        while grants.is_due():
            grants.grant()
            count += 1
        return count

    assert [top_up(0.0), top_up(0.005), top_up(0.02), top_up()] == [3, 0, 2, 0]
    assert top_up(*[0.02] * (stepping.REPEATS - 1)) == 0 and top_up(0.02) == 3
    assert top_up(5.0) == 3 and top_up(0.0) == 3  # Someone pressed play, and then reset.
