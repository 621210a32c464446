import mujoco
import numpy as np
import pytest

from leeway_model.errors import InputError
from leeway_model.geometry import poses
from leeway_model.robot import description
from leeway_model.scene.scene import fit_scene
from leeway_model.scene.settings import SceneSettings
from leeway_model.sensing import skeleton
from leeway_sim.ros.pace import Pace
from leeway_sim.simulator import Simulator
from support.arms import random_q, tuned
from support.truth import coal_distance, coal_obstacle, point_gaps

SOLIDS = [
    {"name": "crate", "shape": "box", "xyz": [0.7, 0.3, 0.4], "rpy": [0.3, 0.2, 1], "size": [0.2, 0.3, 0.1]},
    {
        "name": "pipe",
        "shape": "cylinder",
        "xyz": [0.5, -0.4, 0.5],
        "rpy": [1, 0, 0.5],
        "radius": 0.05,
        "length": 0.4,
    },
    {"name": "ball", "shape": "sphere", "xyz": [0.1, 0.4, 0.8], "radius": 0.1},
    {"name": "wall", "shape": "plane", "xyz": [-0.7, 0, 0], "rpy": [0, 1.5708, 0]},
]


def simulate(robot, **scene):
    return Simulator(robot, fit_scene(SceneSettings(**scene), robot))


def run(simulator, seconds):
    return [simulator.step() for _ in range(round(seconds / simulator.period))]


def test_mujocos_sensor_frames_are_the_models(arm):
    simulator, q = simulate(arm), arm.configuration("left")
    simulator.actuators.command_position(q)
    frame = run(simulator, 0.1)[-1]
    world = simulator.world
    for sensor, site in zip(arm.sensors, world.sensor_sites, strict=True):
        pose = arm.chain.world_from_link(frame.q, sensor)
        assert np.abs(world.data.site_xpos[site] - pose[:3, 3]).max() < 1e-6
        assert np.abs(world.data.site_xmat[site] - pose[:3, :3].ravel()).max() < 1e-6


@pytest.mark.parametrize("spread", [0.1, 5.0])
def test_compiled_rays_equal_mujocos(panda, spread):
    simulator = simulate(panda, obstacles=SOLIDS, people=[{"reach_to": (0.0, 0.1, 0.1), "walk": 0}])
    world, random = simulator.world, np.random.default_rng(5)
    origins = random.uniform((-0.6, -0.6, 0.01), (0.8, 0.6, 0.9), (600, 3))
    rays = random.normal(size=(600, 1, 3)) + random.normal(0, spread, (600, 8, 3))
    rays /= np.linalg.norm(rays, axis=2, keepdims=True)
    ours, theirs, hits = world.cast(origins, rays, 9.0), np.empty((600, 8)), np.empty((600, 8), np.int32)
    for origin, bundle, hit, out in zip(origins, rays.reshape(600, -1), hits, theirs, strict=True):
        mujoco.mj_multiRay(world.model, world.data, origin, bundle, None, True, -1, hit, out, None, 8, 9.0)
    theirs[(theirs < 0) | (theirs > 9)] = np.inf
    outside = (
        point_gaps(skeleton.segments(simulator.people["person"]), skeleton.RADII, origins).min(axis=0) > 0
    )
    assert np.isin(hits, world.people["person"]).mean() > 0.005
    ours, theirs = ours[outside], theirs[outside]
    assert 0.3 < np.isfinite(ours).mean() < 0.9
    assert ours == pytest.approx(theirs, abs=1e-9)


def test_a_beam_has_width_and_noise(panda):
    pose = panda.chain.world_from_link(panda.configuration("home"), panda.sensors[-1])
    aside = poses.apply(pose, 0.3 * np.array([np.cos(0.235), np.sin(0.235), 0]))
    ball = {"name": "ball", "shape": "sphere", "xyz": tuple(aside), "radius": 0.02}
    wide, thin = (
        [
            frame.ranges[-1]
            for frame in run(simulate(robot, obstacles=[ball], noise=0.003), 2)
            if frame.ranges is not None
        ]
        for robot in (panda, tuned(panda, skin={"field_of_view": 0.0}))
    )
    assert len(wide) == 100
    assert (np.mean(wide), np.std(wide)) == pytest.approx((0.28, 0.003), abs=0.001)
    assert min(thin) > 0.5


def test_the_camera_sees_the_ball_where_it_is(panda):
    camera = {"xyz": [0.1, 1.4, 1.2], "look_at": SOLIDS[2]["xyz"], "width": 41, "height": 31}
    simulator = simulate(panda, obstacles=[SOLIDS[2]], camera=camera, noise=0)
    image = next(frame.points for frame in run(simulator, 0.04) if frame.points is not None)
    assert image[15, 20] == pytest.approx([0, 0, np.hypot(1, 0.4) - 0.1])
    assert np.isnan(image[0]).all()
    assert poses.apply(simulator.camera.world_from_camera, image[-1, 0])[2] == pytest.approx(0, abs=1e-9)


def test_actuators_lag_as_set_and_keep_their_last_command(panda):
    simulator, home = simulate(panda, drive_lag=0.05), panda.configuration("home")
    assert run(simulator, 0.2)[-1].q == pytest.approx(home, abs=1e-9)
    simulator.actuators.command_velocity(np.full(7, 0.2))
    assert run(simulator, 1.0)[-1].q - home == pytest.approx(np.full(7, 0.2 * 0.95), abs=0.002)
    knots = np.array([home + 0.3, home])
    simulator.actuators.command_trajectory(np.array([0.5, 1.5]), knots, np.zeros((2, 7)))
    frames = run(simulator, 2.0)
    assert frames[261].q == pytest.approx(home + 0.15, abs=0.005) and frames[-1].q == pytest.approx(
        home, abs=1e-5
    )
    with pytest.raises(InputError, match="7 finite numbers"):
        simulator.actuators.command_position(home * np.nan)


@pytest.mark.parametrize("solid", SOLIDS, ids=lambda solid: solid["shape"])
def test_true_clearance_equals_coals_on_the_urdfs_shapes(panda, solid):
    import pinocchio as pin

    model, random = description.parse(panda.urdf), np.random.default_rng(6)
    shapes = pin.buildGeomFromUrdfString(model, panda.urdf, pin.COLLISION)
    data, placed = model.createData(), shapes.createData()
    for _ in range(8):
        q = random_q(panda, random)
        simulator = simulate(panda.with_settings(configurations={"home": q.tolist()}), obstacles=[solid])
        simulator.contact_monitor.measure()
        pin.updateGeometryPlacements(model, data, shapes, placed, q)
        other = coal_obstacle(simulator.world.solids[0])
        expected = min(
            coal_distance((shape.geometry, pose), other)
            for shape, pose in zip(shapes.geometryObjects, placed.oMg, strict=True)
            if shape.parentJoint
        )
        assert simulator.contact_monitor.truth.min_clearance == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize(("robot_speed", "at_fault"), [(0.0, 0), (-0.1, 0), (0.1, 1)])
def test_a_contact_is_the_robots_fault_only_if_it_moves_in(panda, robot_speed, at_fault):
    ball = {
        "name": "ball",
        "shape": "sphere",
        "radius": 0.05,
        "xyz": [0.31, 0.3, 0.64],
        "path": [[0.31, 0, 0.64]],
    }
    simulator = simulate(panda, obstacles=[ball | {"speed": 0.3}])
    simulator.actuators.command_velocity(robot_speed * np.eye(7)[0])
    run(simulator, 0.9)
    truth = simulator.contact_monitor.truth
    assert (truth.contacts, truth.at_fault_contacts, truth.obstacle) == (1, at_fault, "ball")
    assert truth.min_clearance < 0


def test_time_waits_for_a_slow_node_but_not_for_a_dead_one():
    pace = Pace()
    pace.heard("clearances", 1.0)
    assert [pace.may_advance(simulated, 50.0) for simulated in (1.05, 1.1)] == [True, False]
    pace.heard("clearances", 1.1)
    assert pace.may_advance(1.1, 50.3)
    assert [pace.may_advance(1.2, real) for real in (51.0, 51.5, 51.7)] == [False, False, True]
    assert pace.may_advance(9.0, 51.8)


def test_a_dragged_obstacle_glides_there_and_stays(panda):
    simulator = simulate(panda, obstacles=[SOLIDS[2] | {"path": [[0, 0, 2]]}])
    simulator.actuators.command_position(panda.configuration("home"))
    simulator.drag("ball", np.array([0.1, 0.9, 0.8]))
    run(simulator, 0.2)
    assert simulator.world.position(0) == pytest.approx([0.1, 0.6, 0.8])
    run(simulator, 1.0)
    assert simulator.world.position(0) == pytest.approx([0.1, 0.9, 0.8])
    with pytest.raises(InputError, match="'bal'; valid choices: ball"):
        simulator.drag("bal", np.zeros(3))
