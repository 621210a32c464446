"""Real Gazebo, headless, in closed loop with the nodes."""

import os
import re
import signal
import threading

import numpy as np
import pytest
import yaml

pytest.importorskip("rclpy", reason="it starts ROS nodes")

from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState, PointCloud2
from std_msgs.msg import Float64MultiArray

from leeway_bringup.arm import open_arm
from leeway_client.connection import connect
from leeway_client.demo.goals import GoalSender
from leeway_client.demo.report import Report
from leeway_gazebo import camera
from leeway_gazebo.truth import Follower
from leeway_model.files.paths import share_dir
from leeway_model.geometry import capsule_kernels, poses
from leeway_model.scene.scene import CAMERA_TOPIC
from leeway_model.sensing import odometry, skeleton
from leeway_ros.messages import clouds, convert
from support.gazebo import running

pytestmark = pytest.mark.xdist_group("ros")

#: Gazebo Harmonic says these of any sensor with a frame's name, and of any actor that has no skin mesh.
USUAL = r"gz_frame_id|Actor skin mesh|Invalid mesh filename extension|not found on model map"


def shipped_scene(folder, name, goals, **changes):
    """A shipped scene with only its first goals, since Gazebo renders slowly without a graphics card."""
    data = yaml.safe_load((share_dir() / "config" / "scenes" / f"{name}.yaml").read_text())
    (folder / "scene.yaml").write_text(
        yaml.safe_dump(data | {"goals": data.get("goals", [])[:goals]} | changes)
    )
    return str(folder / "scene.yaml")


def complaints(gazebo):
    lines = gazebo.log.read_text().splitlines()
    return [line for line in lines if re.search("Wrn|Err|Warning", line) and not re.search(USUAL, line)]


@pytest.mark.parametrize(
    ("robot", "scene", "goals"),
    [("panda", "gate", 3), ("panda", "moving", 2), ("kr150_ur10e", "gate", 1), ("panda", "camera", 2)],
)
def test_the_arm_gets_to_its_goals_and_touches_nothing(robot, scene, goals, tmp_path):
    with running(robot=robot, scene=shipped_scene(tmp_path, scene, goals)) as gazebo:
        report = gazebo.send_goals()
        assert complaints(gazebo) == []
    assert report.succeeded and report.goals_reached == goals, report.results
    assert 0.03 < report.truth.min_clearance < 0.5 * gazebo.graph.robot.size


def test_a_part_is_picked_and_placed(tmp_path):
    cube = {"name": "cube", "size": [0.04] * 3, "xyz": [0.5, -0.2, 0], "yaw": 0.3, "to": [0.52, 0.35, 0.15]}
    with running(
        robot="panda_hand", scene=shipped_scene(tmp_path, "pick", 0, parts=[cube], people=[])
    ) as gazebo:
        report = gazebo.send_goals()
        assert complaints(gazebo) == []
    assert report.succeeded and report.parts_placed == 1 and not report.parts[0].fell, report


def test_the_base_drives_past_a_person_to_its_station(tmp_path):
    places = []
    with running(robot="mir250_ur5e", scene=shipped_scene(tmp_path, "passing", 0, skin=False)) as gazebo:
        report = gazebo.send_goals()
        with connect("/", gazebo.check) as connection:
            connection.node.create_subscription(Odometry, "gazebo/places", places.append, 1)
            connection.wait(lambda: bool(places))
        assert complaints(gazebo) == []
    assert report.succeeded and report.goals_reached == 1, report
    assert 0.1 < report.truth.min_clearance < 0.5
    truly = odometry.place_of(convert.pose_from_msg(places[0].pose.pose))
    assert np.hypot(truly[0] - 8.2, truly[1]) < 0.1 and abs(odometry.wrapped(truly[2] - np.pi)) < 0.05


def test_gazebo_waits_for_nodes_that_are_held_up_and_no_goal_is_lost(tmp_path):
    def hold_up(name):
        os.kill(gazebo.process_id(name), signal.SIGSTOP)
        threading.Timer(0.9, os.kill, (gazebo.process_id(name), signal.SIGCONT)).start()

    def on_joints(state):  # Each is held up once, while the arm is on its way.
        turned = np.abs(state.position - gazebo.graph.scene.start).max()
        if waiting and turned > 0.45 - 0.1 * len(waiting):
            hold_up(waiting.pop())

    waiting, report = ["controller", "distance", "skin", "bridge"], Report("", "")
    with (
        running(scene=shipped_scene(tmp_path, "gate", 1)) as gazebo,
        connect("/", gazebo.check) as connection,
    ):
        connection.node.create_subscription(JointState, "joint_states", on_joints, qos_profile_sensor_data)
        GoalSender(connection, report).run(gazebo.graph.robot, gazebo.graph.scene, False)
    assert not waiting and report.goals_reached == 1, report.results


def test_a_blind_arm_hits_the_post_and_the_report_says_so(tmp_path):
    with running(scene=shipped_scene(tmp_path, "camera", 2, people=[]), avoidance=False) as gazebo:
        report = gazebo.send_goals()
    assert report.truth.at_fault_contacts and report.truth.obstacle == "post" and not report.succeeded
    assert report.truth.min_clearance > -0.005  # The post stopped it.


def test_gazebo_shows_people_and_moving_obstacles_where_their_contacts_are_measured(tmp_path):
    ball = {
        "name": "ball",
        "shape": "sphere",
        "radius": 0.1,
        "xyz": [0.6, -0.6, 0.4],
        "path": [[0.2, -0.6, 0.4]],
        "speed": 0.5,
    }
    person = {"name": "person", "reach_to": [0.55, 0.25, 0.4], "walk": 0.4, "wait": 0.0}
    frames = []
    with (
        running(scene=shipped_scene(tmp_path, "camera", 1, obstacles=[ball], people=[person])) as gazebo,
        connect("/", gazebo.check) as connection,
    ):
        connection.node.create_subscription(PointCloud2, CAMERA_TOPIC, frames.append, 50)
        connection.wait(lambda: len(frames) > 45)
    robot, scene = gazebo.graph.robot, gazebo.graph.scene
    follower, at_start = Follower(robot, scene), robot.segments(scene.start)
    for frame in frames[5::5]:
        follower.follow(stamp := convert.seconds(frame.header.stamp), scene.start)
        points = clouds.read_cloud(frame).points.astype(float)
        points = poses.apply(camera.mount(robot, scene.camera)[1], points[np.isfinite(points).all(axis=1)])
        points = points[points[:, 2] > 0.05]
        points = points[capsule_kernels.least_point_gaps(at_start, robot.body.radii, points) > 0.3]
        to_ball = np.linalg.norm(points - follower.world.position(0), axis=1) - scene.obstacles[0].radius
        axes = skeleton.segments(follower.people.joints(stamp)["person"])
        to_person = capsule_kernels.least_point_gaps(axes, skeleton.RADII, points)
        assert (np.abs(to_ball) < 0.01).sum() > 50 and (np.abs(to_person) < 0.01).sum() > 200
        assert np.percentile(np.minimum(np.abs(to_ball), np.abs(to_person)), 99) < 0.02


def test_a_joint_that_is_driven_to_its_limit_comes_back():
    with running(skin=False) as gazebo, open_arm() as arm:
        robot, states = gazebo.graph.robot, []
        name, limit = robot.joint_names[-1], robot.limits.upper[-1]
        with connect("/", gazebo.check) as connection:
            connection.node.create_subscription(
                JointState, "joint_states", states.append, qos_profile_sensor_data
            )
            GoalSender(connection, Report("", "")).run(robot, gazebo.graph.scene, False)  # Only waits.

            def jog(speed, seconds):
                connection.wait(lambda: bool(states))
                until = convert.seconds(states[-1].header.stamp) + seconds
                connection.wait(
                    lambda: arm.jog({name: speed}) or convert.seconds(states[-1].header.stamp) > until
                )
                return states[-1].position[-1]

            at_limit, back = jog(2.0, 3.0), jog(-1.0, 1.0)
    assert limit - 0.15 < at_limit <= limit + 1e-3 and back < at_limit - 0.5


def test_a_joint_that_another_program_puts_right_on_its_limit_comes_back():
    with running(skin=False) as gazebo, connect("/", gazebo.check) as connection:
        robot, start, states = gazebo.graph.robot, gazebo.graph.scene.start, []
        connection.node.create_subscription(
            JointState, "joint_states", states.append, qos_profile_sensor_data
        )
        commands = connection.node.create_publisher(Float64MultiArray, gazebo.graph.groups[0].topic, 1)
        connection.wait(lambda: len(states) > 250)
        os.kill(controller := gazebo.process_id("controller"), signal.SIGSTOP)

        def ramp(here, there):
            began = convert.seconds(states[-1].header.stamp)

            def step():
                share = (convert.seconds(states[-1].header.stamp) - began) / 2
                commands.publish(Float64MultiArray(data=here + min(share, 1) * (there - here)))
                return share > 1.25

            connection.wait(step)
            return states[-1].position

        straight = np.where(np.arange(7) == 3, robot.limits.upper, start)
        reached = [ramp(start, straight), ramp(straight, start)]
        os.kill(controller, signal.SIGCONT)
    np.testing.assert_allclose(reached, [straight, start], atol=1e-3)
