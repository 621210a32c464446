"""The simulator's node, which stands where ros2_control and the sensors' drivers would."""

import array
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from geometry_msgs.msg import TransformStamped, Vector3
from leeway_msgs.msg import ClearanceArray, RangeArray
from rclpy.qos import qos_profile_sensor_data
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import CameraInfo, Image, Imu, JointState, PointCloud2
from std_msgs.msg import Float64MultiArray
from trajectory_msgs.msg import JointTrajectory

from leeway_model.errors import InputError
from leeway_model.robot.skin_file import IMU_TOPIC
from leeway_model.scene import load_scene
from leeway_model.scene.scene import CAMERA_TOPIC, DEPTH_TOPIC
from leeway_model.sensing.depth import info_topic
from leeway_ros import parameters
from leeway_ros.listeners.held import listen_to_held
from leeway_ros.messages import clouds, convert, trajectories
from leeway_ros.robot_node import RobotNode
from leeway_ros.running import run_node
from leeway_sim.drives.reports import JointReport
from leeway_sim.drives.vendors import DRIVES, drive_named
from leeway_sim.platform import MakePlant
from leeway_sim.ros.description import DescriptionPublisher
from leeway_sim.ros.gripper import GripperServer
from leeway_sim.ros.pace import LEAD, Pace
from leeway_sim.ros.platform import PlatformTopics
from leeway_sim.ros.truth import TRUTH_RATE, TruthTopics, true_shapes
from leeway_sim.sensors.stereo.camera import StereoCamera
from leeway_sim.simulator import CAMERA_FRAME, Frame, Simulator

TF_RATE = 25.0
#: Of a gripper's joint states, where they do not come with the arm's.
FINGERS_RATE = 50.0
#: After a delay, at most this many periods are made up. The rest of the time is lost, and /clock shows it.
CATCH_UP = 2


class SimulatorNode(RobotNode):
    """Steps the simulator, with ROS commands in and its sensors' messages out.

    It runs in real time when it can, and slower when it cannot.
    """

    def __init__(self, make_plant: MakePlant | None = None) -> None:
        super().__init__("simulator")
        name = parameters.parameter(self, "scene", "empty", "A shipped scene, or a scene file")
        self.scene = load_scene(name, self.robot)
        drive = parameters.parameter(self, "drive", "", f"A vendor's drive: {', '.join(DRIVES)}")
        self.simulator = simulator = Simulator(self.robot, self.scene, make_plant, drive_named(drive))
        camera = simulator.camera
        self._description = DescriptionPublisher(
            self, (camera.parent, camera.parent_from_camera) if camera else None
        )
        self._clock_out = self.create_publisher(Clock, "/clock", 1)
        self._joints = self.create_publisher(JointState, "joint_states", 10)
        self._ranges = self.create_publisher(RangeArray, "skin/ranges", 2)
        if isinstance(camera, StereoCamera):
            self._depths = self.create_publisher(Image, DEPTH_TOPIC, 1)
            self._infos = self.create_publisher(CameraInfo, info_topic(DEPTH_TOPIC), 1)
        elif camera:
            self._points = self.create_publisher(PointCloud2, CAMERA_TOPIC, 1)
        self._truth = TruthTopics(self, self.scene)
        self._imus = self.create_publisher(Imu, IMU_TOPIC, 1000) if self.scene.imus else None
        self._joint_state = JointState(name=self.robot.joint_names)
        #: Publishes the gripper's joint, unless that comes with the arm's.
        self._fingers = None
        if simulator.gripper and (gripper := self.robot.settings.gripper):
            self._gripper = GripperServer(self, gripper, simulator.gripper)
            self._finger_joint = gripper.joint
            if gripper.joint_states or drive:
                topic = gripper.joint_states
                self._fingers = self.create_publisher(JointState, topic, 10) if topic else self._joints
            elif gripper.joint:
                self._joint_state.name = [*self.robot.joint_names, gripper.joint]
        skin = self.robot.settings.skin
        self._sweep = RangeArray(
            frame_ids=self.robot.sensors,
            field_of_view=skin.field_of_view,
            min_range=skin.min_range,
            max_range=skin.max_range,
        )

        actuators = simulator.actuators
        self._listen_for_commands(
            Float64MultiArray,
            "forward_position_controller/commands",
            lambda m: actuators.command_position(m.data),
        )
        self._listen_for_commands(
            Float64MultiArray,
            "forward_velocity_controller/commands",
            lambda m: actuators.command_velocity(m.data),
        )
        # Torques close the loop, so physics must not run ahead of them.
        self._listen_for_commands(
            Float64MultiArray,
            "forward_effort_controller/commands",
            lambda m: actuators.command_effort(m.data),
            1.5 * simulator.period,
        )
        self._listen_for_commands(
            JointTrajectory, "joint_trajectory_controller/joint_trajectory", self._on_trajectory
        )
        self._listen_for_commands(TransformStamped, "sim/move_obstacle", self._on_drag)
        listen_to_held(self, simulator.contact_monitor.hold)
        self.draw(
            "sim/markers",
            lambda: true_shapes(self.robot, simulator.world, simulator.people, simulator.fixed_from_scene),
        )
        self._pace = Pace()
        self._platform = simulator.platform and PlatformTopics(self, simulator.platform, self._pace)
        self._keep_pace_with(PointCloud2, "skin/points")
        self._keep_pace_with(ClearanceArray, "clearances")
        self._due = time.monotonic()
        self.every(simulator.period, self._advance)

    def _listen_for_commands(
        self, kind: type, topic: str, callback: Callable[[Any], None], lead: float = LEAD
    ) -> None:
        def guarded(message: Any) -> None:
            try:
                callback(message)
                if kind is not TransformStamped:
                    self._pace.heard(topic, self.simulator.world.data.time, lead)
            except InputError as error:
                self.get_logger().warning(f"ignored a message on {topic}: {error}", throttle_duration_sec=2.0)

        self.listen(kind, topic, guarded)

    def _keep_pace_with(self, kind: type, topic: str) -> None:
        def note(data: bytes) -> None:
            self._pace.heard(topic, convert.stamp_in(data))

        self.create_subscription(kind, topic, note, qos_profile_sensor_data, raw=True)

    def _on_trajectory(self, message: JointTrajectory) -> None:
        order = trajectories.joint_order(message.joint_names, self.robot.joint_names)
        plan = trajectories.trajectory_from_msg(message, order)
        stamp = convert.seconds(message.header.stamp)
        self.simulator.actuators.command_trajectory(plan.times, plan.q, plan.v, stamp)

    def _on_drag(self, message: TransformStamped) -> None:
        self.simulator.drag(message.child_frame_id, convert.pose_from_msg(message.transform)[:3, 3])

    def _advance(self) -> None:
        now, period = time.monotonic(), self.simulator.period
        self._due = max(self._due, now - (CATCH_UP - 0.5) * period)
        while self._due < now + period / 2 and self._pace.may_advance(self.simulator.world.data.time, now):
            self._due += period
            self.publish(self.simulator.step())

    def publish(self, frame: Frame) -> None:
        """Publish the clock and what the sensors gave, and tf and the ground truth when they are due."""
        simulator = self.simulator
        stamp = convert.stamp(frame.time)
        self._clock_out.publish(Clock(clock=stamp))
        if frame.odometry is not None and self._platform:
            self._platform.publish(frame.time, frame.odometry)
        if frame.reports is None:
            state = self._joint_state
            state.header.stamp = stamp
            state.position = array.array("d", frame.q.tobytes())
            state.velocity = array.array("d", simulator.world.data.qvel.tobytes())
            if frame.fingers is not None and not self._fingers:
                state.position.append(frame.fingers)
                state.velocity.append(0.0)
            self._joints.publish(state)
        if frame.fingers is not None and self._fingers and simulator.due(FINGERS_RATE):
            header = convert.header(frame.time, "")
            self._fingers.publish(
                JointState(header=header, name=[self._finger_joint], position=[frame.fingers])
            )
        for report in frame.reports or ():
            self._publish_report(report)
        if frame.ranges is not None:
            self._sweep.header.stamp = stamp
            self._sweep.ranges = array.array("f", frame.ranges.astype(np.float32).tobytes())
            self._ranges.publish(self._sweep)
        if frame.points is not None:
            self._points.publish(clouds.make_cloud(frame.points, frame.time, CAMERA_FRAME))
        if frame.shot and isinstance(camera := simulator.camera, StereoCamera):
            image, info = clouds.make_image(
                frame.shot.image, camera.calibration, frame.shot.stamp, CAMERA_FRAME
            )
            self._infos.publish(info)
            self._depths.publish(image)
        if frame.people is not None:
            self._truth.publish_people(frame.time, frame.people)
        if frame.imus is not None and self._imus:
            for name, (a, b, c, x, y, z) in zip(self.scene.imus, frame.imus.tolist(), strict=True):
                measured = {
                    "linear_acceleration": Vector3(x=a, y=b, z=c),
                    "angular_velocity": Vector3(x=x, y=y, z=z),
                }
                self._imus.publish(Imu(header=convert.header(frame.time, name), **measured))
        if simulator.due(TF_RATE):
            self._description.publish(frame.time, frame.q, simulator.world.finger_position)
        if simulator.due(TRUTH_RATE):
            parts = simulator.loose.judge.truth() if simulator.loose else []
            self._truth.publish_truth(frame.time, simulator.contact_monitor.truth, parts)

    def _publish_report(self, report: JointReport) -> None:
        state = JointState(
            header=convert.header(report.stamp, ""),
            name=[self.robot.joint_names[joint] for joint in report.joints],
            position=report.q.tolist(),
            velocity=report.v.tolist(),
        )
        self._joints.publish(state)


def main() -> None:
    """Run the node."""
    run_node(SimulatorNode)


if __name__ == "__main__":
    main()
