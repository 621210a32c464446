"""The simulator's node with what other packages add: a mobile base, and a camera that sees markers."""

import array

from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import CameraInfo, Image

from leeway_bringup.graph import IMAGE_TOPIC
from leeway_model.robot import Robot
from leeway_model.sensing.depth import info_topic
from leeway_ros.messages import convert
from leeway_ros.running import run_node
from leeway_sim.platform import Plant
from leeway_sim.ros.node import SimulatorNode
from leeway_sim.simulator import Frame
from tf2_msgs.msg import TFMessage

IMAGE_FRAME = "image_optical_frame"


def _plant(robot: Robot) -> Plant:
    from leeway_base.dynamics import plant  # A fixed arm loads none of it.

    return plant.Plant(robot)


class FullSimulator(SimulatorNode):
    """The simulator's node, with a mobile base's dynamics and the cell's camera.

    It renders that camera's images only while something listens.
    """

    def __init__(self) -> None:
        super().__init__(_plant)
        self._cell = None
        if self.scene.cell:
            from leeway_cell.scene import Cell  # Its libraries are an extra.

            self._cell = Cell(self.scene, self.robot)
            self._images = self.create_publisher(Image, IMAGE_TOPIC, 1)
            self._infos = self.create_publisher(CameraInfo, info_topic(IMAGE_TOPIC), 1)
            pose, latched = self._cell.camera.world_from_camera, DurabilityPolicy.TRANSIENT_LOCAL
            self.create_publisher(TFMessage, "/tf_static", QoSProfile(depth=1, durability=latched)).publish(
                TFMessage(
                    transforms=[convert.transform_to_msg(pose, 0.0, self.robot.world_frame, IMAGE_FRAME)]
                )
            )

    def publish(self, frame: Frame) -> None:
        super().publish(frame)
        cell, world = self._cell, self.simulator.world
        if cell and self.simulator.due(cell.settings.camera.rate) and self._images.get_subscription_count():
            width, height, k, model, d = cell.camera.info
            header = convert.header(frame.time, IMAGE_FRAME)
            self._infos.publish(
                CameraInfo(header=header, width=width, height=height, k=k, distortion_model=model, d=d)
            )
            pixels = array.array("B", cell.render(world.root_from_scene, frame.q, world.cast).tobytes())
            self._images.publish(
                Image(header=header, width=width, height=height, step=width, encoding="mono8", data=pixels)
            )


def main() -> None:
    """Run the node."""
    run_node(FullSimulator)


if __name__ == "__main__":
    main()
