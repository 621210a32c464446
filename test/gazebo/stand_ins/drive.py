"""Stands in for gz_ros2_control. Gazebo's own Python runs it, in step with the physics.

Like the real one, it takes its joints from the description's <ros2_control> tag, and closes a share of each
position error in a cycle of the controller manager. The bridge's stand-in speaks ROS for it.
"""

import contextlib
import json
import socket

from gz.sim8 import Joint, Model


class Drive:
    def configure(self, entity, element, ecm, _events):
        with open(element.get_string("settings")) as file:
            self.settings = settings = json.load(file)
        self.joints = [Joint(Model(entity).joint_by_name(ecm, name)) for name in settings["joints"]]
        self.commanded, self.read_at = dict(settings["joints"]), 0.0
        for joint, start in zip(self.joints, self.commanded.values(), strict=True):
            joint.enable_position_check(ecm, True)
            joint.reset_position(ecm, [start])
        self.positions = list(self.commanded.values())
        self.socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.socket.bind(settings["drive"])
        self.socket.setblocking(False)

    def pre_update(self, info, ecm):
        if not info.paused:
            gain = self.settings["gain"] * self.settings["rate"]
            for joint, wanted, position in zip(
                self.joints, self.commanded.values(), self.positions, strict=True
            ):
                joint.set_velocity(ecm, [gain * (wanted - position)])

    def post_update(self, info, ecm):
        now = info.sim_time.total_seconds()
        if now - self.read_at > 1 / self.settings["rate"] - 1e-6:
            self.read_at, self.positions = now, [joint.position(ecm)[0] for joint in self.joints]
            with contextlib.suppress(OSError):
                self.socket.sendto(json.dumps([now, self.positions]).encode(), self.settings["bridge"])
            with contextlib.suppress(BlockingIOError):
                while True:
                    self.commanded |= json.loads(self.socket.recv(65536))


def get_system():
    return Drive()
