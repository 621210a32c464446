import math

import pytest

from leeway_model.errors import InputError
from leeway_model.files.writing import write_folder
from leeway_model.robot import load_robot
from leeway_setup.add_robot import Request, fit_robot
from leeway_setup.moveit_limits import read_limits
from support.arms import shipped
from support.mounts import mounted

MOVEIT = """default_velocity_scaling_factor: 0.1
joint_limits:
  shoulder_pan_joint:
    {has_velocity_limits: true, max_velocity: 1, has_acceleration_limits: true, max_acceleration: 3}
  shoulder_lift_joint:
    {has_velocity_limits: true, max_velocity: 9, has_acceleration_limits: false, max_acceleration: 0}
  elbow_joint:
    has_position_limits: true
    min_position: !degrees 10
    max_position: !degrees 170
    has_acceleration_limits: true
    max_acceleration: 5
    has_deceleration_limits: true
    max_deceleration: -4
    has_jerk_limits: true
    max_jerk: 100
  wrist_1_joint: {max_position: !degrees 360, min_position: !degrees -360, max_velocity: 3.14159}
  finger: {has_velocity_limits: true, max_velocity: 0.1}
"""


def read(tmp_path, text):
    (tmp_path / "joint_limits.yaml").write_text(text)
    return read_limits(tmp_path / "joint_limits.yaml", shipped("ur5e").chain, [])


def test_add_robot_takes_the_limits_that_are_switched_on_and_says_what_it_assumed(tmp_path):
    (tmp_path / "cell.urdf").write_text(mounted("table"))
    (tmp_path / "limits.yaml").write_text(MOVEIT)
    fitted = fit_robot(
        Request(file=tmp_path / "cell.urdf", tool="tool0", joint_limits=tmp_path / "limits.yaml")
    )
    write_folder(tmp_path / "robot", fitted.files)
    limits, notes = load_robot(tmp_path / "robot").limits, "\n".join(fitted.notes)
    assert (limits.velocity[0], limits.acceleration[0], limits.acceleration[2], limits.jerk[2]) == (
        1,
        3,
        4,
        100,
    )
    assert (limits.lower[2], limits.upper[2]) == pytest.approx(
        (math.radians(10), math.radians(170)), abs=1e-4
    )
    assert "shoulder_lift_joint a wider velocity limit" in notes and "also names finger" in notes
    assert "for shoulder_lift_joint" in notes and "for elbow_joint" not in notes


def test_the_limits_are_found_in_a_ros_parameter_file(tmp_path):
    nested = "/**:\n  ros__parameters:\n    robot_description_planning:\n"
    nested += "".join(f"      {line}\n" for line in MOVEIT.splitlines())
    assert read(tmp_path, nested) == read(tmp_path, MOVEIT) != {}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "expected MoveIt's joint_limits"),
        ("joint_limits: {left_elbow_joint: {}}", "names none of the joints .* but left_elbow_joint"),
        ("joint_limits: {elbow_joint: 3}", "elbow_joint: expected a block"),
        ("joint_limits: {elbow_joint: {max_acceleration: fast}}", "max_acceleration: expected a number"),
        ("joint_limits: {elbow_joint: {has_jerk_limits: true, max_jerk: 0}}", "max_jerk must be above 0"),
        ("joint_limits: {elbow_joint: {has_jerk_limits: 'no'}}", "expected true or false"),
        ("joint_limits: {elbow_joint: {max_velocity: !degrees [1]}}", "not valid YAML"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, text, words):
    with pytest.raises(InputError, match=f"joint_limits.yaml.*{words}"):
        read(tmp_path, text)
