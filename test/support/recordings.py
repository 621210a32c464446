"""Recordings of a cell that tests can spoil, write as a bag, and check."""

import contextlib
import copy
import functools
import io
import json
import pickle
from collections import defaultdict
from dataclasses import replace

import mujoco
import numpy as np
from rclpy.serialization import serialize_message
from rosbags import interfaces
from rosbags.rosbag2 import StoragePlugin, Writer
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from leeway_cli.arguments import grammar
from leeway_cli.commands.prepare import check
from leeway_model.geometry import poses
from leeway_model.scene.scene import fit_scene
from leeway_model.scene.settings import SceneSettings
from leeway_model.sensing.depth import RawImage
from leeway_ros.bags import typestore
from leeway_ros.messages import clouds, convert
from leeway_sim.sensors.stereo.camera import pose_error
from leeway_sim.simulator import Simulator
from support.arms import shipped
from support.processes import NeverStop
from tf2_msgs.msg import TFMessage

DEPTH, INFO, JOINTS = "/eye/depth/image_rect_raw", "/eye/depth/camera_info", "/joint_states"
COMMANDS = "/forward_position_controller/commands"
BODY, OPTICAL = "eye_link", "eye_optical_frame"
BODY_FROM_OPTICAL = poses.from_xyz_rpy((0, 0.015, 0), (-np.pi / 2, 0, -np.pi / 2))
START = 1.8e9
TRIPOD = {"xyz": (1.1, -0.7, 1.1), "look_at": (0.25, 0, 0.35), "field_of_view": 1.4}
WRIST = {"link": "tool0", "xyz": (0.07, 0, 0.02), "look_at": (0.07, 0.01, 1), "field_of_view": 1.4}
CLUTTER = (
    {"name": "post", "shape": "cylinder", "xyz": (0.75, -0.25, 0.3), "radius": 0.04, "length": 0.6},
    {"name": "crate", "shape": "box", "xyz": (0.45, 0.2, 0.06), "size": (0.2, 0.3, 0.12), "rpy": (0, 0, 0.4)},
    {"name": "wall", "shape": "plane", "xyz": (-1.2, 0, 0), "rpy": (0, np.pi / 2, 0)},
    {"name": "other wall", "shape": "plane", "xyz": (0, 1.5, 0), "rpy": (np.pi / 2, 0, 0)},
)


def off_by(metres, degrees, seed=0):
    """An error of that size, in a random direction."""
    return pose_error(np.random.default_rng(seed), metres, np.radians(degrees))


def apart(first, second, point=(0.0, 0.0, 0.0)):
    """The degrees between two poses, and the millimetres between where they put a point of their parent."""
    moved = first @ poses.inverse(second)
    turn = np.degrees(np.linalg.norm(poses.rotation_vector(moved[:3, :3])))
    return turn, 1000 * np.linalg.norm(poses.apply(moved, np.array(point)) - point)


class Take:
    """Each topic's [arrival, message] pairs, with the camera's true pose on its `parent`."""

    def __init__(self, parent, truth):
        self.topics, self.parent, self.truth = defaultdict(list), parent, truth
        #: By topic: whether it is reliable, and latched.
        self.qos = {"/tf_static": (True, True)}
        self.mount(truth)

    def mount(self, parent_from_optical):
        """Say on tf that the camera is there."""
        edges = (
            (parent_from_optical @ poses.inverse(BODY_FROM_OPTICAL), self.parent, BODY),
            (BODY_FROM_OPTICAL, BODY, OPTICAL),
        )
        transforms = [convert.transform_to_msg(pose, START, parent, child) for pose, parent, child in edges]
        self.topics["/tf_static"] = [[START, TFMessage(transforms=transforms)]]

    def add_joints(self, time, names, q):
        header = convert.header(START + time, "")
        self.topics[JOINTS].append([START + time + 0.002, JointState(header=header, name=names, position=q)])

    def add_image(self, time, depths, calibration):
        made = clouds.make_image(RawImage.of_millimetres(depths), calibration, START + time, OPTICAL)
        for topic, message in zip((DEPTH, INFO), made, strict=True):
            self.topics[topic].append([START + time + 0.06, copy.deepcopy(message)])

    def messages(self, *topics):
        return [message for topic in topics for _, message in self.topics[topic]]

    def write(self, folder, plugin=StoragePlugin.MCAP):
        types, rows = typestore(), []
        with Writer(folder, version=9, storage_plugin=plugin) as writer:
            for topic, pairs in filter(lambda item: item[1], self.topics.items()):
                kind = type(pairs[0][1])
                name = f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"
                offers = [_qos(*self.qos.get(topic, (True, False)))]
                connection = writer.add_connection(topic, name, typestore=types, offered_qos_profiles=offers)
                rows += [(round(1e9 * arrival), connection, message) for arrival, message in pairs]
            for arrival, connection, message in sorted(rows, key=lambda row: row[0]):
                writer.write(connection, arrival, serialize_message(message))
        return folder


def _qos(reliable, latched):
    never = interfaces.QosTime(0, 0)
    return interfaces.Qos(
        interfaces.QosHistory.KEEP_LAST,
        10,
        interfaces.QosReliability.RELIABLE if reliable else interfaces.QosReliability.BEST_EFFORT,
        interfaces.QosDurability.TRANSIENT_LOCAL if latched else interfaces.QosDurability.VOLATILE,
        never,
        never,
        interfaces.QosLiveliness.AUTOMATIC,
        never,
        False,
    )


def record(robot, view=TRIPOD, seconds=6.0, swing=0.6, seed=0, obstacles=CLUTTER):
    """An arm that swings every joint before a realistic camera, 30 ms behind its commands."""
    camera = {"kind": "realistic", "width": 320, "height": 240} | view
    settings = SceneSettings(skin=False, camera=camera, obstacles=obstacles, seed=seed)
    simulator = Simulator(robot, fit_scene(settings, robot))
    camera, world, home = simulator.camera, simulator.world, robot.configuration("home")
    phases, rates = np.random.default_rng(seed).uniform((0, 0.6), (6, 1.3), (len(home), 2)).T
    sizes = np.minimum(swing, 0.8 * np.minimum(home - robot.limits.lower, robot.limits.upper - home))

    def q(time):
        return home + sizes * np.sin(rates * time + phases)

    take = Take(camera.parent, camera.parent_from_camera @ camera.error)
    for time in np.arange(0, seconds, 0.01):
        take.add_joints(time, robot.joint_names, q(time))
        take.topics[COMMANDS].append([START + time, Float64MultiArray(data=q(time + 0.03))])
    for time in np.arange(0.05, seconds - 0.05, 1 / 15):
        world.data.qpos[:] = q(time)
        mujoco.mj_forward(world.model, world.data)
        take.add_image(time, camera.render(time), camera.calibration)
    return take


@functools.cache
def _pandas():
    return pickle.dumps(record(shipped("panda")))


def clean():
    """A Panda's recording with nothing wrong, to change at will."""
    return pickle.loads(_pandas())


def with_more_on_it(robot, link, shape):
    """The robot with a URDF `shape`, an origin and a geometry, on a link. Its capsules stay as they are."""
    urdf = robot.urdf.replace(f'<link name="{link}">', f'<link name="{link}"><collision>{shape}</collision>')
    assert urdf != robot.urdf
    return type(robot)(robot.file, urdf, replace(robot.settings))


def checked(take, folder, *arguments, robot="panda"):
    """Run the command on a take or a bag. Returns its JSON, with its `status` and `output` added."""
    bag = take.write(folder / "bag") if isinstance(take, Take) else take
    words = ["check", bag, "--robot", robot, "--json", folder / "found.json", *arguments]
    with contextlib.redirect_stdout(io.StringIO()) as output:
        status = check.run(grammar.parse(list(map(str, words))), NeverStop())
    return json.loads((folder / "found.json").read_text()) | {"status": status, "output": output.getvalue()}


def amiss(found):
    """The levels of the checks that found a fault or gave a warning."""
    return {
        each["check"]: each["level"] for each in found["findings"] if each["level"] in ("fault", "warning")
    }


def finding(found, check_name):
    return next(each for each in found["findings"] if each["check"] == check_name)
