import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leeway_controller.hierarchy import matrix_kernels, solver_kernels
from leeway_controller.hierarchy.solver import JointRobotTP, named_tasks
from leeway_controller.hierarchy.solver_kernels import ETA, LAMBDA
from leeway_controller.hierarchy.task import Rows
from leeway_controller.state.observer import Observer, Target
from support.arms import NO_POINTS, seen, shifted, shipped, tuned

seeds = st.integers(0, 10**6)


def operator(x, a, q):
    """Equation 3.1, by SVD."""
    identity = np.eye(len(q))
    matrix = x.T @ a @ x + ETA * (identity - q).T @ (identity - q)
    _, s, v = np.linalg.svd(matrix)
    r = LAMBDA / (s + LAMBDA)
    bell = LAMBDA * r**7 / sum(r**k for k in range(8))  # s r^8 / (1 - r^8), without 0 / 0.
    return np.linalg.pinv(matrix + v.T @ np.diag(bell) @ v) @ x.T @ a @ a


def state_of(robot, target, q=None, points=NO_POINTS):
    return Observer(robot).state(robot.configuration("home") if q is None else q, seen(points), target, 0.0)


@pytest.mark.parametrize("fully_active", [False, True])
@given(seeds, st.integers(1, 12))
def test_the_kernel_computes_the_thesis_equations(fully_active, seed, n):
    random, identity = np.random.default_rng(seed), np.eye(n)
    free, q, scratch = solver_kernels.all_freedom(n), np.eye(n), solver_kernels.make_scratch(15, n)
    for _ in range(3):
        rows = random.integers(1, 15)
        jacobian = random.normal(0, random.choice([0.02, 1]), (rows, n))
        jacobian[-1] = jacobian[0]
        activation, error = np.clip(random.uniform(-0.2, 1.5, rows), 0, 1), random.normal(size=rows)
        activation = np.ones(rows) if fully_active else activation
        x, a = jacobian @ q, np.diag(activation)
        expected = q @ operator(x, a, identity) @ x @ operator(x, a, q) @ error
        q = q @ (identity - operator(x, a, identity) @ x)
        step = solver_kernels.descend(free, jacobian, activation, error, 0.0, scratch)
        assert step == pytest.approx(expected, abs=1e-7)
        assert free[:n, :n] == pytest.approx(q, abs=1e-7)


@pytest.mark.parametrize("lower", ["posture", "mid_range", {"manipulability": {"keep": 1.5}}], ids=str)
def test_a_lower_task_does_not_disturb_the_tool(arm, lower):
    q = arm.configuration("left")
    goal = arm.world_from_tool(q)
    goal[:3, 3] += (0.02, -0.01, 0.01)
    state = state_of(arm, Target(goal), q + 0.02)
    alone, both = (
        JointRobotTP(tuned(arm, tasks=tasks)).solve(state) for tasks in (["tool_pose"], ["tool_pose", lower])
    )
    assert np.abs(both - alone).max() > 0.004
    assert state.tool_jacobian @ both == pytest.approx(state.tool_jacobian @ alone, abs=1e-5)


def test_the_tool_does_not_disturb_a_higher_task_and_the_order_decides(panda):
    altitude = {"tool_altitude": {"keep": 0.62, "gain": 2.0}}
    state = state_of(panda, Target(shifted(panda, (0.02, 0, -0.04)).world_from_target))
    above, below = (
        state.tool_jacobian @ JointRobotTP(tuned(panda, tasks=tasks)).solve(state)
        for tasks in ([altitude, "tool_pose"], ["tool_pose", altitude])
    )
    assert above[:3] == pytest.approx([0.1, 0, 2.0 * (0.62 - state.world_from_tool[2, 3])], abs=1e-3)
    assert below[:3] == pytest.approx([0.1, 0, -0.2], abs=1e-3)


def test_the_command_is_continuous_as_avoidance_switches_on(arm):
    # Steering is filtered in time, which would hide a jump.
    arm = tuned(arm, tasks=[{t: {"look_ahead": 0}} if t == "tool_pose" else t for t in arm.settings.tasks])
    target, solver = Target(shifted(arm, (0.4 * arm.reach, 0, 0)).world_from_target), JointRobotTP(arm)
    tool, observer = arm.world_from_tool(arm.configuration("home"))[:3, 3], Observer(arm)

    def largest_step(count):
        places = tool + np.linspace(0.45 * arm.reach, 0.15, count)[:, None] * (1, 0.2, 0)
        commands = [
            solver.solve(observer.state(arm.configuration("home"), seen(p), target, 0.0)) for p in places
        ]
        assert np.abs(commands[-1] - commands[0]).max() > 0.3
        return np.abs(np.diff(commands, axis=0)).max()

    assert largest_step(4000) < 0.3 * largest_step(1000)  # A jump would stay the same size.


class InPython:
    """Gives another task's rows, as a user's task would."""

    def __init__(self, task):
        self.one_sided, self.rows, self.constraint = task.one_sided, task.rows, task.constraint


@pytest.mark.parametrize("in_python", [*([k] for k in range(9)), [0, 1, 4], range(9)], ids=str)
def test_a_task_in_python_counts_as_a_compiled_one_at_any_priority(panda, in_python):
    wide = {"keep": 1.5}
    tasks = [{"joint_limits": wide}, {"self_collision": {"keep": 0.2}}, "obstacles", {"tool_altitude": wide}]
    robot = tuned(
        panda, tasks=[*tasks, "tool_pose", {"manipulability": wide}, "posture", "mid_range", "damping"]
    )
    goal = shifted(robot, (0.2, 0.1, 0)).world_from_target
    state = state_of(robot, Target(goal), robot.configuration("home") + 0.1, goal[:3, 3])
    levels = [
        InPython(task) if k in in_python else task for k, task in enumerate(named_tasks(robot).values())
    ]
    compiled, mixed = JointRobotTP(robot), JointRobotTP(robot, levels)
    assert mixed.solve(state).tolist() == compiled.solve(state).tolist()
    assert mixed.active_constraints() == compiled.active_constraints() != []


def test_rows_of_the_wrong_shape_are_refused(panda):
    task = InPython(named_tasks(panda)["damping"])
    task.rows = lambda state: Rows(np.ones((2, 7)), np.ones(2), np.ones(3))
    with pytest.raises(ValueError, match="shape"):
        JointRobotTP(panda, [task]).solve(state_of(panda, Target(None)))


@given(seeds, st.integers(1, 8), st.integers(1, 8))
def test_the_matrix_kernels_agree_with_numpy(seed, rows, columns):
    random, m, n = np.random.default_rng(seed), 4 * rows, 4 * columns
    a, b, out, gram = (
        random.normal(size=(m, n)),
        random.normal(size=(n, n)),
        np.empty((m, n)),
        np.empty((n, n)),
    )
    matrix_kernels.product(a, b, out)
    matrix_kernels.product(a.T, a, gram)
    assert out == pytest.approx(a @ b) and gram == pytest.approx(a.T @ a)
    inverse = gram + np.eye(n)
    matrix_kernels.invert(inverse, np.empty(n))
    assert inverse == pytest.approx(np.linalg.inv(gram + np.eye(n)), abs=1e-10)


def test_a_link_that_cannot_escape_leaves_speed_for_one_that_can():
    # Both gaps must widen at 1 m/s. The first link has a lever of 0.1 m, the second one of 0.6 m.
    jacobian, ones = np.diag([0.1, 0.6]), np.ones(2)
    levels = (np.array([0, 2]), np.array([True]), np.array([np.inf]))
    v = solver_kernels.solve((jacobian, ones, ones), levels, ones, 2 * ones, 10 * ones)[0]
    assert (jacobian @ v)[1] > 0.8  # Scaling the undamped answer, (10, 1.67), would leave 0.2.


def test_weights_make_the_big_arm_move_less():
    weighted = shipped("kr150_ur10e")
    even = weighted.with_settings(joints={name: {"acceleration": 5.0} for name in weighted.joint_names})
    state = state_of(weighted, Target(shifted(weighted, (0.03, 0.03, -0.03)).world_from_target))
    shares = [
        np.abs(v[:6]).sum() / np.abs(v).sum()
        for v in (JointRobotTP(r).solve(state) for r in (weighted, even))
    ]
    assert shares[0] < 0.35 and shares[1] > 0.5


@pytest.mark.parametrize("planar", [False, True])
def test_the_planar_option_dodges_level(panda, planar):
    robot = tuned(panda, tasks=[{"obstacles": {"keep": 0.1, "band": 0.01, "planar": planar}}, "tool_pose"])
    pose = robot.world_from_tool(robot.configuration("home"))
    state = state_of(robot, Target(pose), points=pose[:3, 3] + (0.08, 0, -0.04))
    x, _, z = state.tool_jacobian[:3] @ JointRobotTP(robot).solve(state)
    assert x < -0.02
    assert abs(z) < 0.005 if planar else z > 0.02
