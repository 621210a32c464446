"""The base's model against closed forms, and its identification."""

import math

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from leeway_base.dynamics import plant_kernels as kernels
from leeway_base.dynamics.identification import identify
from leeway_base.dynamics.logs import read_log
from leeway_base.dynamics.plant import Plant, arm_at_home, record
from leeway_base.settings import BaseSettings, DynamicsSettings, load_base
from leeway_bench.base.logs import simulate_log
from leeway_cli.arguments import grammar as arguments
from leeway_cli.commands.prepare import identify as command
from leeway_model.errors import InputError
from leeway_model.scene import load_scene
from leeway_model.settings import build
from leeway_sim.simulator import Simulator
from support.arms import shipped
from support.processes import NeverStop

BARE = DynamicsSettings()
WEIGHT = BARE.mass * 9.81


def driven(speed, turn_speed, seconds, state=None, load=(0,) * 6):
    state = np.zeros(kernels.SIZE) if state is None else state
    kernels.advance(state, record(BARE), speed, turn_speed, np.array(load, float), np.zeros(3), seconds)
    return state


def test_friction_rises_to_its_peak_and_falls_to_a_skid():
    found = [kernels.friction(slip, 0.2, 0.8, 0.5, 0.3) for slip in (0.1, -0.2, 0.5, 1.0)]
    assert found == pytest.approx([0.25, -0.5, 0.4, 0.3])


@given(st.lists(st.floats(-1, 1), min_size=9, max_size=9))
def test_the_wheels_balance_the_weight_and_its_moments(numbers):
    state, loads, load = np.zeros(kernels.SIZE), np.empty(4), np.zeros(6)
    swivels = state[kernels.SWIVEL : kernels.SWIVEL + 4] = 3 * np.array(numbers[:4])
    forward, leftward = state[kernels.ACCELERATION : kernels.ACCELERATION + 2] = numbers[4:6]
    load[2:5] = np.multiply(numbers[6:], (100, 20, 20))
    kernels.wheel_loads(state, record(BARE), load, loads)
    hinges = np.array([(0.25, 0.1875), (0.25, -0.1875), (-0.25, 0.1875), (-0.25, -0.1875)])
    casters = hinges - 0.035 * np.column_stack([np.cos(swivels), np.sin(swivels)])
    contacts, forces = np.vstack([(0, 0.205), (0, -0.205), casters]), loads[[0, 1, 2, 2, 3, 3]]
    assert forces.sum() == pytest.approx(WEIGHT - load[2]) == 2 * forces[:2].sum()
    tipping = np.array([load[4] - 83 * 0.15 * forward, -load[3] - 83 * 0.15 * leftward])
    assert forces @ contacts == pytest.approx(tipping, abs=1e-6)


def test_it_follows_a_gentle_arc_and_its_casters_trail():
    state = driven(0.5, 0.5, 4.0)
    assert state[[kernels.TWIST, kernels.TWIST + 2]] == pytest.approx([0.5, 0.5], abs=0.01)
    for swivel, x, y in zip(
        state[kernels.SWIVEL :], [0.25, 0.25, -0.25, -0.25], [0.1875, -0.1875] * 2, strict=False
    ):
        assert swivel == pytest.approx(
            math.atan2(x, 1 - y) - math.asin(0.035 / math.hypot(x, 1 - y)), abs=0.02
        )


def test_a_skid_stops_it_at_the_sliding_friction_of_half_its_weight():
    state = driven(2.0, 0.0, 3.0)
    before = driven(0.0, 0.0, 0.3, state)[kernels.TWIST]
    assert (before - driven(0.0, 0.0, 0.5, state)[kernels.TWIST]) / 0.5 == pytest.approx(
        0.3 * 9.81 / 2, rel=0.01
    )


def test_a_push_is_met_by_the_motors_current():
    state = driven(0.0, 0.0, 1.0, load=(60, 0, 0, 0, 0, 0))
    assert state[kernels.CURRENT] == pytest.approx(-30 * 0.1 / 10.167 / 0.15, rel=0.01)


def test_the_arm_bears_on_the_base_and_its_swing_turns_it():
    robot = shipped("mir250_ur5e")
    simulator = Simulator(robot, load_scene("empty", robot), Plant)
    simulator.step()
    assert simulator.platform.load() == pytest.approx(arm_at_home(robot)[0], abs=0.05)
    simulator.actuators.command_velocity(np.eye(6)[0] * 2)
    simulator.step(), simulator.step(), simulator.step()
    assert simulator.platform.load()[5] < -1 and simulator.platform.plant.twist[2] < -1e-4


def test_without_commands_it_stops():
    plant = Plant(robot := shipped("mir250_ur5e"))
    plant.command(0.3, 0.0)
    for _ in range(100):
        plant.advance(0.01, arm_at_home(robot)[0])
    assert plant.place[0] == pytest.approx(0.15, abs=0.02) and abs(plant.twist[0]) < 1e-3


def write_log(path, log, delimiter=","):
    rows = np.column_stack([log.pose_times + 1.7e9, log.commands, log.poses])
    np.savetxt(
        path,
        rows,
        "%.6f",
        delimiter,
        header="Time (s),v,omega,X [m],Y,Yaw".replace(",", delimiter),
        comments="",
    )
    return str(path)


def test_the_command_recovers_known_parameters_and_names_the_rest(tmp_path, capsys):
    robot, truth = (
        shipped("mir250_ur5e"),
        {"grip": 0.62, "sliding": 0.41, "rotor_mass": 1.7, "current_integral": 3},
    )
    first, other = (
        write_log(tmp_path / f"{seed}.csv", simulate_log(robot, truth, seed, 12.0)) for seed in (1, 2)
    )
    options = arguments.parse(["identify", first, "--check", other, "--out", str(tmp_path / "base.yaml")])
    assert command.run(options, NeverStop()) == 0
    data = yaml.safe_load((tmp_path / "base.yaml").read_text())
    assert data.pop("version") == 1
    found, printed = build(BaseSettings, data).dynamics, capsys.readouterr().out
    assert (found.grip, found.sliding, found.mass) == pytest.approx((0.62, 0.41, 108), rel=0.05)
    assert (
        found.current_integral == 5
        and "current_integral" in printed.split("cannot determine")[1].split("\n")[0]
    )
    after, before = (float(part.split()[0]) for part in printed.splitlines()[-2].split("by ")[1:])
    assert after < before / 3


def test_a_gentle_log_does_not_determine_the_sliding_friction():
    robot = shipped("mir250_ur5e")
    found = identify(
        robot, load_base(robot).dynamics, simulate_log(robot, {"sliding": 0.4}, 3, 6.0, vigour=0.02)
    )
    assert "sliding" not in found.determined


def test_a_log_may_give_commands_and_poses_in_rows_of_their_own(tmp_path):
    rows = "".join(f"{k},5;0,5;0;;;\r\n{k},6;;;{k};0;{(k + 3) % 6 - 3}\r\n" for k in range(50))
    (tmp_path / "log.csv").write_text("A run\r\ntime;speed;turn_speed;x;y;yaw\r\n" + rows, "utf-16")
    log = read_log(tmp_path / "log.csv")
    assert log.commands.tolist() == [[0.5, 0]] * 50 and log.pose_times[:2] == pytest.approx([0.1, 1.1])
    assert (np.diff(log.poses[:, 2]) > 0).all()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time,speed,x,y,yaw\n", "found no turn_speed"),
        ("time,speed,turn_speed,x,y,yaw (deg)\n", "yaw must be in rad, not in deg"),
        ("t,v,w,x,y,yaw\n0,1,1,0,0,0\n", "1 commands and 1 poses"),
        ("t,v,w,x,y,yaw\n1,1,1,0,0,0\n0,1,1,0,0,0\n", "line 3: the time goes back"),
        ("t,v,w,x,y,yaw\n0,1,1,0,,0\n", "line 2: a command needs two"),
        ("t,v,w,x,y,yaw\n" + "".join(f"{k * 100},1,1,0,0,0\n" for k in range(60)), "is the time in seconds"),
    ],
    ids=lambda text: text[-12:],
)
def test_a_bad_log_is_explained(tmp_path, text, words):
    (tmp_path / "log.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        read_log(tmp_path / "log.csv")
