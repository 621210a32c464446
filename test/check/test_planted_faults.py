"""Each fault is planted in a clean recording, and the check must name it and no other."""

import array
import copy

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="the recordings are made of ROS messages")

from action_msgs.msg import GoalStatus, GoalStatusArray
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Float64MultiArray

from leeway_model.geometry import poses
from leeway_ros.messages import convert
from support.arms import shipped
from support.recordings import (
    BODY,
    COMMANDS,
    DEPTH,
    INFO,
    JOINTS,
    START,
    TRIPOD,
    amiss,
    apart,
    checked,
    clean,
    finding,
    off_by,
    record,
)
from tf2_msgs.msg import TFMessage

PLANTED = {}


def plants(check, says, level="fault"):
    """Register what spoils a take, with the check that must find it and some words of the finding."""

    def register(spoil):
        PLANTED[spoil.__name__] = (spoil, check, says, level)

    return register


def restamp(take, topics, change):
    for message in take.messages(*topics):
        message.header.stamp = convert.stamp(change(convert.seconds(message.header.stamp)))


def delay(take, topics, seconds):
    for pair in (pair for topic in topics for pair in take.topics[topic]):
        pair[0] += seconds


def keep(take, topic, wanted):
    take.topics[topic] = [pair for number, pair in enumerate(take.topics[topic]) if wanted(number)]


def repaint(take, change):
    for image in take.messages(DEPTH):
        depths = change(np.frombuffer(image.data, "<u2").reshape(image.height, -1).copy())
        image.data, image.step = array.array("B", depths.tobytes()), depths.itemsize * image.width
        image.encoding = "32FC1" if depths.dtype == "f4" else "16UC1"


@plants("joints.names", "panda_joint7 missing")
def a_missing_joint(take):
    for state in take.messages(JOINTS):
        state.name, state.position = state.name[:-1], state.position[:-1]


@plants("joints.prefix", "--prefix left_")
def prefixed_joints(take):
    for state in take.messages(JOINTS):
        state.name = [f"left_{name}" for name in state.name]


@plants("joints.rate", "10.0 Hz")
def slow_joints(take):
    keep(take, JOINTS, lambda number: number % 10 == 0)


@plants("joints.jitter", "310 ms")
def joints_that_pause(take):
    keep(take, JOINTS, lambda number: not 300 <= number < 330)


@plants("joints.jitter", "late", "warning")
def joints_in_bursts(take):
    for pair in take.topics[JOINTS]:
        pair[0] = np.ceil(pair[0] / 0.06) * 0.06


@plants("joints.delay", "302 ms")
def late_joints(take):
    delay(take, [JOINTS], 0.3)


@plants("joints.stamps", "zero", "warning")
def joints_with_no_stamps(take):
    restamp(take, [JOINTS], lambda _: 0.0)


@plants("joints.stamps", "no later")
def joints_with_coarse_stamps(take):
    restamp(take, [JOINTS], lambda stamp: np.floor(stamp / 0.02) * 0.02)


@plants("joints.units", "degrees")
def degrees(take):
    for state in take.messages(JOINTS):
        state.position = np.degrees(state.position)


@plants("joints.limits", "panda_joint4 reaches")
def a_joint_with_the_wrong_sign(take):
    for state in take.messages(JOINTS):
        state.position[3] *= -1


@plants("joints.values", "panda_joint2")
def a_position_that_is_not_a_number(take):
    take.messages(JOINTS)[100].position[1] = np.nan


@plants("frames.tree", f"--frame-id world --child-frame-id {BODY}")
def a_camera_that_nothing_ties_down(take):
    del take.messages("/tf_static")[0].transforms[0]


@plants("frames.tree", "two parents")
def a_camera_with_its_own_odometry(take):
    transform = convert.transform_to_msg(np.eye(4), START, "odom", BODY)
    take.topics["/tf"].append([START + 1, TFMessage(transforms=[transform])])


@plants("frames.tree", "without a transform")
def a_transform_that_stops(take):
    transform = take.messages("/tf_static")[0].transforms.pop(0)
    take.topics["/tf"] = [[START + time, TFMessage(transforms=[transform])] for time in np.arange(0, 2, 0.05)]


@plants("frames.optical", "x forward")
def a_body_frame_for_the_optical_one(take):
    for message in take.messages(DEPTH, INFO):
        message.header.frame_id = BODY


@plants("frames.qos", "volatile")
def static_transforms_that_are_not_latched(take):
    take.qos["/tf_static"] = (True, False)


@plants("clocks.offset", "ahead of")
def a_camera_whose_clock_is_ahead(take):
    restamp(take, [DEPTH, INFO], lambda stamp: stamp + 0.4)


@plants("clocks.offset", "before the exposure")
def a_camera_whose_clock_is_a_little_behind(take):
    restamp(take, [DEPTH, INFO], lambda stamp: stamp - 0.6)


@plants("joints.stamps", "jump back")
def a_clock_that_is_set_back(take):
    for pair in (
        pair for topic in (JOINTS, DEPTH, INFO) for pair in take.topics[topic] if pair[0] > START + 5
    ):
        pair[1].header.stamp = convert.stamp(convert.seconds(pair[1].header.stamp) - 5)


@plants("frames.tree", "not of unit length")
def a_quaternion_of_zeros(take):
    turn = take.messages("/tf_static")[0].transforms[0].transform.rotation
    turn.x = turn.y = turn.z = turn.w = 0.0


@plants("clocks.offset", "behind")
def a_robot_whose_clock_is_behind(take):
    restamp(take, [JOINTS], lambda stamp: stamp - 37.0)


@plants("clocks.sim_time", "use_sim_time to true")
def a_camera_that_ignores_the_simulated_time(take):
    restamp(take, [JOINTS], lambda stamp: stamp - START + 5)
    take.topics["/clock"] = [[at, Clock(clock=state.header.stamp)] for at, state in take.topics[JOINTS]]


@plants("clocks.sim_time", "use_sim_time to false")
def a_camera_that_counts_from_its_start(take):
    restamp(take, [DEPTH, INFO], lambda stamp: stamp - START + 100)


@plants("sensor.stamps", "zero")
def images_with_no_stamps(take):
    restamp(take, [DEPTH, INFO], lambda _: 0.0)


@plants("sensor.rate", "1.9 Hz")
def a_slow_camera(take):
    keep(take, DEPTH, lambda number: number % 8 == 0)


@plants("sensor.delay", "660 ms")
def a_late_camera(take):
    delay(take, [DEPTH, INFO], 0.6)


@plants("sensor.lost", "% lost")
def lost_frames(take):
    random = np.random.default_rng(1)
    keep(take, DEPTH, lambda _: random.random() > 0.35)


@plants("sensor.lost", "the longest silence is 2")
def a_camera_that_stops(take):
    keep(take, DEPTH, lambda number: number < 55)


@plants("sensor.qos", "best-effort")
def large_frames_sent_best_effort(take):
    random = np.random.default_rng(1)
    keep(take, DEPTH, lambda _: random.random() > 0.5)
    take.qos[DEPTH] = (False, False)


@plants("sensor.camera_info", "perhaps /eye/info")
def no_camera_info(take):
    take.topics["/eye/info"] = take.topics.pop(INFO)


@plants("sensor.camera_info", "is for 640 x 480")
def another_streams_camera_info(take):
    for info in take.messages(INFO):
        info.width, info.height = 640, 480


@plants("sensor.format", "cut short")
def images_that_are_cut_short(take):
    for image in take.messages(DEPTH):
        image.data = image.data[:1000]


@plants("sensor.units", "millimetres")
def millimetres_as_floats(take):
    repaint(take, lambda depths: depths.astype("f4"))


@plants("sensor.valid", "of its pixels are invalid")
def a_smeared_lens(take):
    random = np.random.default_rng(2)
    repaint(take, lambda depths: depths * (random.random(depths.shape) > 0.75))


@plants("sensor.noise", "noise: 0.02")
def a_noisy_camera(take):
    random = np.random.default_rng(3)
    repaint(
        take, lambda depths: (depths + 2.5e-5 * depths**2.0 * random.normal(size=depths.shape)).astype("u2")
    )


@plants("camera.pose", "static_transform_publisher")
def a_knocked_camera(take):
    take.mount(take.truth @ off_by(0.03, 2))


@plants("camera.pose", "does not see the arm")
def a_camera_that_is_far_from_where_tf_says(take):
    take.mount(take.truth @ poses.from_xyz_rpy((0.6, 0, 0.2)))


@plants("camera.stamps", "after the exposure")
def images_stamped_when_they_are_sent(take):
    restamp(take, [DEPTH, INFO], lambda stamp: stamp + 0.12)
    delay(take, [DEPTH, INFO], 0.07)


@plants("coverage", "no sensor sees")
def a_camera_that_looks_away(take):
    vars(take).update(vars(record(shipped("panda"), TRIPOD | {"look_at": (2.0, -1.4, 0)}, seconds=2)))


@plants("drives.lag", "delay: 0.1")
def slow_drives(take):
    delay(take, [COMMANDS], -0.1)


@plants("drives.commanders", "leap")
def two_programs_on_one_topic(take):
    home = shipped("panda").configuration("home")
    take.topics[COMMANDS] += [
        [START + time, Float64MultiArray(data=home)] for time in np.arange(0.005, 6, 0.1)
    ]


@plants("drives.commanders", "at the same time")
def two_controllers_for_one_arm(take):
    take.topics["/forward_velocity_controller/commands"] = copy.deepcopy(take.topics[COMMANDS])


@plants("drives.commanders", "own action")
def a_plan_sent_straight_to_the_driver(take):
    busy = GoalStatusArray(status_list=[GoalStatus(status=GoalStatus.STATUS_EXECUTING)])
    take.topics["/joint_trajectory_controller/follow_joint_trajectory/_action/status"] = [[START + 1, busy]]


@pytest.mark.parametrize("name", PLANTED)
def test_a_planted_fault_is_named_and_no_other(name, tmp_path):
    spoil, check, says, level = PLANTED[name]
    spoil(take := clean())
    found = checked(take, tmp_path)
    assert amiss(found) == {check: level}, found["output"]
    named = next(each for each in found["findings"] if each["level"] == level)
    assert named["needed"] and named["mend"] and says in f"{named['measured']} {named['mend']}", named
    assert found["status"] == (level == "fault") and found["fit_to_run"] == (level != "fault")
    assert DEPTH in found["cameras"]


def test_a_clean_recording_passes_and_everything_in_it_is_measured(tmp_path):
    take = clean()
    found = checked(take, tmp_path)
    assert (found["status"], amiss(found)) == (0, {}) and found["output"].endswith("0 faults, 0 warnings\n")
    assert {each["check"] for each in found["findings"] if each["level"] != "ok"} == {"camera.model"}
    assert "30 ms behind" in finding(found, "drives.lag")["measured"]
    assert "60 ms" in finding(found, "sensor.delay")["measured"]
    assert apart(np.array(found["cameras"][DEPTH]["world_from_camera"]), take.truth)[0] < 0.3


def test_a_slow_simulation_that_is_recorded_by_the_wall_clock_passes(tmp_path):
    take = clean()
    restamp(take, [JOINTS, DEPTH, INFO], lambda stamp: stamp - START + 5)
    for pair in (pair for pairs in take.topics.values() for pair in pairs):
        pair[0] = START + 8 * (pair[0] - START)
    found = checked(take, tmp_path)
    assert amiss(found) == {} and "--use-sim-time" in finding(found, "clocks.sim_time")["mend"]


def test_a_camera_a_little_off_as_calibration_leaves_it_passes(tmp_path):
    take = clean()
    take.mount(take.truth @ off_by(0.005, 0.5, seed=4))
    assert amiss(checked(take, tmp_path)) == {}
