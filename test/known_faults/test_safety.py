from dataclasses import replace

import numpy as np

from known_faults.promises import known_fault, promise
from leeway_controller.controller import Controller
from leeway_controller.missions.streaming import JogStream
from leeway_distance.distance import Distance
from leeway_lockstep.pipeline import Lockstep
from leeway_model.goal import Goal
from leeway_model.robot.held import Held
from leeway_model.scene import load_scene
from leeway_model.scene.solids import Obstacle
from leeway_model.sensing import skeleton
from leeway_model.sensing.cloud import Cloud
from support.arms import Rig, seen, shifted, shipped, tuned
from support.truth import coal_capsule, coal_distance, least_gap


def nearest_approach(point, move, known=(), tracked=False, latency=0.0):
    """The least gap to a hand at `point`, while a Panda with separation monitoring reaches past it."""
    robot = tuned(
        shipped("panda"),
        separation={"enabled": True, "exempt": ("table",)},
        controller={"guidance": "none", "patience": 1.0},
        tasks=[
            *("joint_limits", "self_collision", "obstacles"),
            *({"tool_pose": {"look_ahead": 0}}, "posture", "damping"),
        ],
    )
    distance, controller = Distance(robot, [] if tracked else ["camera"], known), Controller(robot)
    q, points = robot.configuration("home"), np.array([point], float)
    mission, gaps = None, []
    for tick in range(1500):
        now = tick * controller.dt
        distance.joints.add(now, q)
        controller.observe_joints(now, q)
        if tick % 5 == 0 and now >= latency:
            if tracked:
                hand = skeleton.detection(["left_wrist"], points, [])
                distance.observe_people("tracker", now - latency, [hand])
            else:
                distance.observe("camera", now - latency, Cloud.of(points), np.eye(4))
            controller.observe_clearances(distance.clearances(now))
        if command := controller.tick(now):
            q = command.q
        gaps.append(least_gap(robot, q, points))
        if mission is None and not controller.faults:
            mission = controller.start(shifted(robot, move))
        if mission and mission.result:
            break
    assert mission is not None
    return min(gaps)


@known_fault("an exempt fixture hides a person who is level with it")
def test_an_exempt_table_does_not_shorten_the_distance_to_a_hand():
    table = Obstacle(name="table", shape="box", size=(0.5, 0.3, 0.02), xyz=(0.55, 0, 0.14), known=True)
    alone, beside = (
        nearest_approach((0.55, 0.2, 0.15), (0.24, 0.05, -0.3), known) for known in ([], [table])
    )
    promise(beside >= alone - 0.05, f"{beside:.2f} m beside the table, and {alone:.2f} m without it")


@known_fault("the age of a tracker's data is not counted")
def test_a_late_tracker_lengthens_the_protective_distance(panda):
    hand = panda.world_from_tool(panda.configuration("home"))[:3, 3] + (0, 0.8, 0)
    prompt, late = (nearest_approach(hand, (0, 0.7, 0), tracked=True, latency=each) for each in (0.0, 0.15))
    promise(late - prompt >= 0.1, f"{late:.2f} m when late, and {prompt:.2f} m when prompt")


@known_fault("some commands among many points lose more than 2 mm of the margin")
def test_the_margin_holds_among_many_points(panda):
    random, home = np.random.default_rng(27), panda.configuration("home")
    margin = panda.settings.safety.margin
    points = random.normal(panda.world_from_tool(home)[:3, 3], 0.3 * panda.reach, (60, 3))
    rig = Rig(panda, points=points[[least_gap(panda, home, point) > 1.5 * margin for point in points]])
    for _ in range(3):
        wanted = random.uniform(-1.5, 1.5, len(home)) * panda.limits.velocity
        rig.controller.law.solve = lambda state, wanted=wanted: wanted
        rig.wait(1.0)
    lost = margin - min(least_gap(panda, command.q, rig.points) for command in rig.commands)
    promise(lost <= 0.002, f"{1000 * lost:.1f} mm of the margin lost")


@known_fault("a held shape is never checked against a link that it lies near at home")
def test_a_held_bar_is_not_swung_into_the_arm(panda):
    robot, home = tuned(panda), panda.configuration("home")
    target = robot.world_from_tool(home)
    pipeline = Lockstep(robot, replace(load_scene("empty", robot), start=home - np.pi / 2 * np.eye(7)[6]))
    inwards = (0, 0, float(np.arctan2(target[0, 1], target[0, 0])))
    bar = Held(name="bar", link="tool0", shape="box", size=(1.0, 0.03, 0.03), xyz=(0, 0, 0.03), rpy=inwards)
    pipeline.hold([bar])
    pipeline.wait_until_ready()
    mission, gaps = pipeline.controller.start(Goal(target, timeout=6)), []
    while mission.result is None:
        pipeline.wait(0.02)
        segments = robot.segments(pipeline.simulator.world.data.qpos)
        *links, held = map(coal_capsule, segments, robot.body.radii)
        gaps.append(min(coal_distance(held, links[at]) for at in np.flatnonzero(robot.body.bodies <= 4)))
    assert gaps[0] > 0.2
    promise(min(gaps) >= 0, f"{-1000 * min(gaps):.0f} mm into a link")


@known_fault("joint_jog ignores controller.tool_speed")
def test_a_jog_keeps_to_the_tool_speed(panda):
    robot = tuned(panda, controller={"tool_speed": 0.25})
    rig, path = Rig(robot, robot.configuration("left")), []
    for _ in range(200):
        rig.controller.stream(JogStream, -2.0 * np.eye(7)[0])
        rig.step()
        path.append(rig.tool)
    top = np.linalg.norm(np.diff(path, axis=0), axis=1).max() / rig.controller.dt
    assert top > 0.1
    promise(top <= 0.3, f"{top:.2f} m/s")


@known_fault("with the velocity output, a late controller keeps its full speed and brakes more slowly")
def test_a_late_controller_slows_the_velocity_output():
    robot = shipped("kr150_ur10e")
    home, first = robot.configuration("home"), np.eye(12)[0]
    point = robot.world_from_tool(home + 1.2 * first)[:3, 3]

    def top_speed(rate):
        controller, q, speeds = Controller(robot, output="velocity"), home, [np.zeros(12)]
        controller.law.solve = lambda state: robot.limits.velocity * first
        for now in np.arange(0, 5, 1 / rate):
            controller.observe_joints(now, q)
            controller.observe_clearances(seen(point, now))
            command = controller.tick(now)
            speeds.append(command.v if command else speeds[-1])
            q = q + speeds[-1] / rate
        return np.abs(speeds)[:, 0].max()

    prompt, late = top_speed(250), top_speed(200)
    assert prompt > 0.5
    promise(late <= 0.95 * prompt, f"{late:.2f} rad/s at 200 Hz, and {prompt:.2f} at 250 Hz")


@known_fault("a joint that is reported a whole turn past its limit is swung back unasked")
def test_an_idle_arm_holds_when_a_joint_is_reported_a_turn_on():
    robot = shipped("ur5e")
    pan = replace(robot.settings.joints["shoulder_pan_joint"], lower=-3.14, upper=3.14)
    robot = robot.with_settings(joints=robot.settings.joints | {"shoulder_pan_joint": pan})
    rig = Rig(robot, robot.configuration("home") + 2 * np.pi * np.eye(6)[0])
    before = rig.tool
    rig.wait(4.0)
    moved = np.linalg.norm(rig.tool - before)
    promise(moved <= 0.1, f"the tool moved {moved:.2f} m")
