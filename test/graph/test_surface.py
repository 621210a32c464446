"""The ROS interface of a graph with every kind of node, against the promise, the manual and RViz's file."""

from contextlib import closing
from functools import partial

import pytest
import yaml

pytest.importorskip("rclpy")
pytest.importorskip("cv2")

from rcl_interfaces.srv import ListParameters
from rclpy.action import get_action_names_and_types

from support.probe import WORKING, Cell
from support.processes import ROOT
from surface import listing

#: Between Leeway's own nodes, or ROS's.
PRIVATE = ("/rosout", "/parameter_events", "/controller/status", "/controller/heartbeat", "/watchdog/")


@pytest.fixture(scope="module")
def cell(tmp_path_factory):
    folder = tmp_path_factory.mktemp("surface")
    scene = yaml.safe_load((ROOT / "config" / "scenes" / "disassembly.yaml").read_text())
    scene["cell"] |= {
        key: str(ROOT / "config" / "scenes" / scene["cell"][key]) for key in ("layout", "tasks")
    }
    scene |= {
        "camera": {"xyz": [0, 0, 2], "look_at": [1, 0, 0], "width": 8, "height": 6},
        "imus": ["skin_cabinet_2_0"],
    }
    (folder / "scene.yaml").write_text(yaml.safe_dump(scene))
    options = {
        "output": "velocity",
        "gaze": "topic",
        "toolpath": True,
        "viewer": True,
        "port": 18123,
        "rviz": True,
    }
    with closing(
        Cell(folder, robot="mir250_ur5e_2f85", scene=str(folder / "scene.yaml"), **options)
    ) as running:
        running.ready().status("base", levels=WORKING)
        yield running


def test_the_topics_services_actions_and_parameters_are_as_promised_and_listed(cell):
    node, present = cell.node, set()
    for name in cell.processes:
        client = node.create_client(ListParameters, f"{name}/list_parameters")
        cell.until(client.service_is_ready)
        listed = cell.answer(client.call_async(ListParameters.Request())).result.names
        present |= {f"parameter {name} {each}" for each in listed if each != "start_type_description_service"}
    cell.until(lambda: len(get_action_names_and_types(node)) >= 7)
    cell.wait(1.0)  # For discovery.
    page = (ROOT / "docs" / "interface.md").read_text()
    for kind, found in (
        ("topic", node.get_topic_names_and_types()),
        ("service", [each for each in node.get_service_names_and_types() if each[0].count("/") == 1]),
        ("action", get_action_names_and_types(node)),
    ):
        for name, (type_name,) in found:
            if not name.startswith(PRIVATE) and "/_action/" not in name:
                present.add(f"{kind} {name} {type_name}")
                assert f"`{name}`" in page or f"`{name[1:]}`" in page
    listing.check("promised_ros.txt", present)


def test_each_topic_in_the_rviz_file_is_published(cell):
    kinds = {"RobotModel": "String", "PointCloud2": "PointCloud2", "MarkerArray": "MarkerArray"}
    layout = yaml.safe_load((ROOT / "rviz" / "leeway.rviz").read_text())
    displays = [each for each in layout["Visualization Manager"]["Displays"] if "Grid" not in each["Class"]]
    assert displays
    for display in displays:
        if namespace := display.get("Interactive Markers Namespace"):
            assert cell.until(partial(cell.node.count_publishers, f"{namespace}/update"))
            continue
        topic = display.get("Topic") or display["Description Topic"]
        (publisher,) = cell.until(partial(cell.node.get_publishers_info_by_topic, topic["Value"]))
        assert publisher.topic_type.endswith("/" + kinds[display["Class"].partition("/")[2]])
        if topic["Durability Policy"] == "Transient Local":
            assert publisher.qos_profile.durability.name == "TRANSIENT_LOCAL"
