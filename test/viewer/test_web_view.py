"""The viewer as a process of its own, fed over DDS and watched in headless Chromium."""

import contextlib
import socket
import subprocess
from urllib.parse import urlsplit

import numpy as np
import pytest

pytest.importorskip("rclpy")
pytest.importorskip("playwright")

from diagnostic_msgs.msg import DiagnosticStatus
from leeway_msgs.msg import SimTruth
from PIL import Image
from playwright import sync_api
from rclpy.action import get_action_client_names_and_types_by_node
from rclpy.qos import DurabilityPolicy, QoSProfile
from visualization_msgs.msg import Marker

from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.robot import load_robot
from leeway_model.scene.solids import Obstacle
from leeway_ros.messages import convert, markers
from leeway_ros.messages.clouds import make_cloud
from leeway_viewer.browser import FLAGS, find_chromium
from leeway_viewer.view import PANEL_WIDTH
from tf2_msgs.msg import TFMessage
from viewer.colours import beside_the_robot, blue, green, lavender, magenta, red, white, yellow
from viewer.stage import PATIENCE, command, drag, eventually, gone, pixels, running_peer, running_viewer, seen

BALL = Obstacle(name="ball", shape="sphere", xyz=(0.1, -0.5, 0.3), radius=0.08)
#: From viser's own JavaScript: the first as the page loads, and the second when a solid is dragged.
VISERS_WARNINGS = ("THREE.Clock: This module has been deprecated", "Unable to preventDefault inside passive")


def ball_marker(pose=BALL.world_from_obstacle):
    return markers.solid(BALL, pose, (1.0, 0.0, 1.0, 1.0), 1.0)


def goal_marker(pose):
    marker = markers.lines("goal", np.zeros((3, 3)), 0.01 * np.eye(3), 0.001, (0.5, 0.5, 0.5, 1.0))
    marker.pose = convert.pose_to_msg(pose)
    return marker


@pytest.fixture(scope="module")
def robot():
    return load_robot("panda")


@pytest.fixture(scope="module")
def chromium():
    try:
        return find_chromium()
    except InputError as error:
        pytest.skip(str(error))


@pytest.fixture(scope="module")
def browser(chromium):
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=list(FLAGS))


@contextlib.contextmanager
def graph(folder, namespace, **parameters):
    with running_peer(namespace) as peer, running_viewer(folder / "log", namespace, **parameters) as url:
        yield peer, url


@pytest.fixture(scope="module")
def simulated(browser, tmp_path_factory):
    with graph(
        tmp_path_factory.mktemp("viewer"), "/simulated", simulated=True, clouds="[side/points]"
    ) as both:
        yield both


def camera(robot):
    """The view that the pixel counts below are for."""
    x, y, _ = robot.world_from_tool(robot.configuration("home"))[:3, 3]
    middle = np.array([0.8 * x, 0.8 * y, 0.48 * robot.reach])
    eye = middle + robot.reach * np.array([1.15, -0.95, 0.42])
    return "initialCameraPosition={},{},{}&initialCameraLookAt={},{},{}".format(*eye, *middle)


@contextlib.contextmanager
def watching(browser, robot, peer, url, width=1100 + PANEL_WIDTH, height=560):
    """A page that shows the robot at home.

    It may raise no error, log no warning of Leeway's making, and ask nothing of any other server.
    """
    for record in (peer.messages, peer.goals, peer.moves):
        record.clear()
    peer.show_joints(robot, robot.configuration("home"))
    requests, errors, logged = [], [], []
    with browser.new_page(viewport={"width": width, "height": height}) as page:
        page.set_default_timeout(1000 * PATIENCE)
        page.on("request", lambda request: requests.append(request.url))
        page.on("websocket", lambda connection: requests.append(connection.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda message: logged.append((message.type, message.text)))
        page.goto(f"{url}?fixedDpr=1&{camera(robot)}")
        page.get_by_text("Leeway: panda").wait_for()
        page.get_by_role("alert").get_by_role("button").click()  # viser's notice of software rendering.
        page.get_by_text("Waiting for every joint").wait_for(state="hidden")
        seen(page, white, 2000)
        yield page
    assert {urlsplit(each).netloc for each in requests} - {""} == {urlsplit(url).netloc}
    assert errors == []
    warnings = [text for kind, text in logged if kind in ("warning", "error")]
    assert [text for text in warnings if not text.startswith(VISERS_WARNINGS)] == []
    # With the page closed, nobody is left to build markers for.
    eventually(lambda: peer.node.count_subscribers(peer.node.resolve_topic_name("skin/markers")) == 0)


@pytest.fixture
def peer(simulated):
    return simulated[0]


@pytest.fixture
def page(browser, robot, simulated):
    with watching(browser, robot, *simulated) as opened:
        yield opened


def test_the_robot_follows_its_joints(page, peer, robot):
    top = pixels(page, white)[:, 1].min()
    peer.show_joints(robot, np.array([0, 1.2, 0, -0.5, 0, 1.6, 0]))
    eventually(lambda: pixels(page, white)[:, 1].min() > top + 40)


#: The share of a grid of points on the scene's canvas at which something else lies on top of it.
#: The grid leaves out the last 8 pixels, where the invisible grip that resizes the panel is.
COVERED_SHARE = """canvas => {
    const box = canvas.getBoundingClientRect(), steps = [...Array(40).keys()].map(n => (n + 0.5) / 40);
    const top = steps.flatMap(x => steps.map(
        y => document.elementFromPoint(box.left + x * (box.width - 8), box.top + y * box.height)));
    return top.filter(element => element?.tagName !== "CANVAS").length / top.length;
}"""


@pytest.mark.parametrize(("width", "height"), [(1000, 700), (1600, 700)])
def test_the_panel_stands_beside_the_scene(browser, robot, simulated, width, height):
    with watching(browser, robot, *simulated, width, height) as page:
        page.get_by_text("Show", exact=True).click()
        page.get_by_label("Obstacles").wait_for()
        page.get_by_role("alert").wait_for(state="hidden")
        canvas = page.locator("canvas").first
        scene, panel = canvas.bounding_box(), page.locator("[data-status=controller]").bounding_box()
        assert canvas.evaluate(COVERED_SHARE) == 0
        assert scene["x"] + scene["width"] <= panel["x"] < panel["x"] + panel["width"] <= width
        assert scene["width"] >= 0.7 * width and scene["height"] == height


def test_markers_come_and_go(page, peer):
    assert len(pixels(page, magenta)) == 0
    peer.show_markers("sim/markers", ball_marker())
    seen(page, magenta, 1500)
    starts = np.array([[0.0, -0.6, 0.5], [0.0, -0.6, 0.55]])
    colours = np.array([[0, 1, 0, 1], [1, 0, 0, 1]], float)
    peer.show_markers("distance/markers", markers.lines("clearances", starts, starts + 0.2, 0.01, colours))
    seen(page, beside_the_robot(green), 100)
    seen(page, beside_the_robot(red), 100)
    label = Marker(ns="status", type=Marker.TEXT_VIEW_FACING, text="WWWWWW")
    label.pose = convert.pose_to_msg(poses.from_xyz_rpy([0, -0.6, 0.8]))
    before = len(pixels(page, beside_the_robot(white)))
    peer.show_markers("controller/markers", label)
    seen(page, beside_the_robot(white), before + 100)

    peer.show_markers("sim/markers", Marker(ns="ball", action=Marker.DELETE))
    gone(page, magenta)
    peer.show_markers("sim/markers", ball_marker())
    seen(page, magenta)
    page.get_by_text("Show", exact=True).click()
    page.get_by_label("Obstacles").uncheck()
    gone(page, magenta)
    page.get_by_label("Obstacles").check()
    seen(page, magenta)
    del peer.messages["sim/markers"]
    gone(page, magenta)


def test_skin_points_fade(page, peer):
    rows = np.random.default_rng(0).uniform([0, -0.7, 0.2, 1], [0.2, -0.5, 0.4, 1], (200, 4))
    before = len(pixels(page, yellow))
    peer.messages["skin/points"] = make_cloud(rows, 0.0, "world")
    seen(page, yellow, before + 1000)
    peer.messages["skin/points"] = make_cloud(rows * [1, 1, 1, 0.1], 0.0, "world")
    eventually(lambda: len(pixels(page, yellow)) < before + 100)


def test_a_cloud_with_holes_waits_for_its_frame(page, peer):
    rows = np.random.default_rng(0).uniform(-0.1, 0.1, (100, 200, 3))
    rows[::3] = np.nan
    peer.messages["side/points"] = make_cloud(rows, 0.0, "lens")
    page.get_by_text("side/points: unknown frame 'lens'").wait_for()

    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    transform = convert.transform_to_msg(BALL.world_from_obstacle, 0.0, "world", "lens")
    peer.node.create_publisher(TFMessage, "/tf_static", latched).publish(TFMessage(transforms=[transform]))
    cloud = np.median(seen(page, lavender, 3000), axis=0)
    del peer.messages["side/points"]
    peer.show_markers("sim/markers", ball_marker())
    eventually(lambda: len(pixels(page, lavender)) < 1000)
    assert seen(page, magenta, 1500).mean(axis=0) == pytest.approx(cloud, abs=15)


def test_the_panel_shows_text_as_text_and_names_a_bad_marker(page, peer):
    message = '<i id="markup">blocked</i> by **wall**'
    peer.show_status("simulated/controller", message, DiagnosticStatus.WARN, clearance="<b>0.05</b> m")
    peer.messages["sim/truth"] = SimTruth(contacts=3, min_clearance=0.0421, link="elbow", obstacle="wall")
    page.get_by_text(message).wait_for()
    page.get_by_text("0.042 m").wait_for()
    assert page.locator("#markup").count() == 0
    shown = page.locator("[data-status=controller]").inner_text().split("\n")
    assert shown == ["controller", "warning", message, "clearance", "<b>0.05</b> m"]

    peer.show_status("other/controller", "another robot's")
    page.get_by_text("No report").wait_for()

    bad = ball_marker(poses.from_xyz_rpy([np.nan, 0, 0]))
    bad.ns = "lost"
    peer.show_markers("sim/markers", bad, ball_marker())
    page.get_by_text("sim/markers: position (nan, 0.0, 0.0) is not finite").wait_for()
    seen(page, magenta)


def test_dragging_the_goal_sends_it(page, peer):
    seen(page, red)
    assert commanding_ends(peer) == (1, 1)
    start = poses.from_xyz_rpy([0.2, -0.55, 0.3])
    peer.show_markers("controller/markers", goal_marker(start))

    arrow = seen(page, beside_the_robot(blue), 50)
    assert peer.goals == []
    drag(page, arrow[arrow[:, 1] < arrow[:, 1].min() + 12].mean(axis=0), (0, -100))
    # At this distance from the camera, 100 pixels are about 14 cm.
    eventually(lambda: peer.goals and peer.goals[-1].pose.position.z > 0.41)
    goal = peer.goals[-1]
    assert goal.header.frame_id == "world"
    assert convert.pose_from_msg(goal.pose) == pytest.approx(
        poses.from_xyz_rpy([0.2, -0.55, goal.pose.position.z]), abs=1e-4
    )
    assert peer.moves == []


def test_dragging_an_obstacle_asks_for_the_place_under_the_pointer(page, peer):
    turned = poses.from_xyz_rpy(BALL.xyz, [0.3, 0.2, 0.1])
    peer.show_markers("sim/markers", ball_marker(turned))
    middle = seen(page, magenta, 1500).mean(axis=0)
    drag(page, middle + 8, (-80, -60))

    def has_arrived():
        peer.show_markers("sim/markers", ball_marker(convert.pose_from_msg(peer.moves[-1].transform)))
        return seen(page, magenta).mean(axis=0) - middle == pytest.approx([-80, -60], abs=8)

    eventually(lambda: peer.moves and has_arrived())
    move = peer.moves[-1]
    assert (move.header.frame_id, move.child_frame_id) == ("world", "ball")
    assert convert.pose_from_msg(move.transform)[:3, :3] == pytest.approx(turned[:3, :3], abs=1e-6)
    assert peer.goals == []


def commanding_ends(peer):
    """The viewer's action clients, and its publishers of obstacle moves."""
    node, namespace = peer.node, peer.node.get_namespace()
    eventually(lambda: ("viewer", namespace) in node.get_node_names_and_namespaces())
    clients = get_action_client_names_and_types_by_node(node, "viewer", namespace)
    return len(clients), node.count_publishers(node.resolve_topic_name("sim/move_obstacle"))


def test_a_real_robot_has_none_and_a_taken_port_is_passed_over(browser, robot, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with graph(tmp_path, "/real", port=port) as (peer, url), watching(browser, robot, peer, url) as page:
            assert urlsplit(url).port > port
            peer.show_markers("sim/markers", ball_marker())
            middle = seen(page, magenta, 1500).mean(axis=0)
            assert len(pixels(page, red)) == 0
            assert page.get_by_text("Drag the goal").count() == 0
            drag(page, middle, (-80, -60))
            assert commanding_ends(peer) == (0, 0)
            assert peer.moves == peer.goals == []


@pytest.mark.parametrize(
    ("parameters", "message"),
    [({"port": 70000}, "port must be from 0 to"), ({"clouds": "['a b']"}, "'a b' is not a valid topic")],
)
def test_a_bad_parameter_is_named(parameters, message):
    arguments = command("leeway_viewer.node", "/bad", **parameters)
    result = subprocess.run(arguments, capture_output=True, text=True, timeout=PATIENCE)
    assert result.returncode == 2
    assert message in result.stderr


def test_the_recorder_makes_a_gif_in_the_robots_time(chromium, robot, tmp_path):
    out = tmp_path / "out.gif"
    with running_peer("/recorded") as peer:
        peer.show_joints(robot, robot.configuration("home"))
        peer.show_markers("sim/markers", ball_marker())
        peer.show_markers("controller/markers", goal_marker(np.eye(4)))
        arguments = command("leeway_viewer.record_ros", "/recorded", out, "--seconds=2", "--width=320")
        subprocess.run(arguments, check=True, timeout=3 * PATIENCE)
    with Image.open(out) as gif:
        milliseconds = 0
        for frame in range(gif.n_frames):
            gif.seek(frame)
            milliseconds += gif.info["duration"]
        last = np.asarray(gif.convert("RGB"), int).transpose(2, 0, 1)
    assert milliseconds == 2000
    assert last.shape == (3, 200, 320)
    assert magenta(*last).sum() > 100
    assert white(*last).sum() > 200
