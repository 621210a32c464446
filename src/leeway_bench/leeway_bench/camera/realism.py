"""Statistics of real depth frames beside the simulated camera's, for the same arm in the same poses."""

import numpy as np
from scipy import ndimage

from leeway_bench.camera.recording import Recording
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot
from leeway_model.scene.scene import fit_scene
from leeway_model.scene.settings import Camera, SceneSettings
from leeway_model.scene.solids import Obstacle
from leeway_sim.sensors.stereo.camera import StereoCamera
from leeway_sim.simulator import Simulator

#: Pixels this near the arm's true outline (rad) and its depth (m) belong to it, if they are this high (m).
NEAR_OUTLINE, NEAR_DEPTH, ABOVE_TABLE = 0.06, 0.3, 0.15
RANGES, SLANTS = ((0.7, 1.0), (1.0, 1.5), (3.0, 5.0)), ((0, 45), (60, 80))


def compare(robot: Robot, real: Recording) -> dict[str, tuple[float, float]]:
    """Each statistic by name, as its value in the real frames and its value in simulated ones."""
    pose, (height, width) = real.world_from_camera, real.depths[0].shape
    ahead = pose[:3, 3] + pose[:3, 2]
    camera = Camera(
        kind="realistic",
        xyz=tuple(pose[:3, 3]),
        look_at=tuple(ahead),
        field_of_view=2 * np.arctan(width / 2 / real.calibration.k[0]),
        width=width,
        height=height,
    )
    room = (  # Roughly the real one: a bench, a wall at its side, and one far behind.
        Obstacle(name="bench", shape="box", xyz=(0.2, 0, -0.05), size=(0.7, 2, 0.1)),
        Obstacle(name="side", shape="box", xyz=(-0.3, -1.0, 0.5), size=(1.4, 0.1, 3), rpy=(0, 0, 0.2)),
        Obstacle(name="back", shape="plane", xyz=(-3, 0, 0), rpy=(0, np.pi / 2, 0)),
    )
    unfloored = robot.with_settings(floor=None)
    staged, bare = (
        Simulator(unfloored, fit_scene(SceneSettings(obstacles=solids, camera=camera), robot))
        for solids in (room, ())
    )
    assert isinstance(staged.camera, StereoCamera) and isinstance(bare.camera, StereoCamera)
    # The real camera's axis is not in the middle of its image.
    k, simulated, outlines, real_outlines = real.calibration.k, [], [], []
    off_centre = (k[5] - (height - 1) / 2, k[2] - (width - 1) / 2)
    for number, q in enumerate(real.joints):
        staged.world.pose_arm(q)
        bare.world.pose_arm(q)
        simulated.append(staged.camera.render(number + 1.0))
        outlines.append(bare.camera.true_depths(bare.camera.world_from_camera))
        real_outlines.append(np.roll(bare.camera.true_depths(pose), np.rint(off_centre).astype(int), (0, 1)))
    ours = _statistics(simulated, outlines, k[0], staged.camera.world_from_camera)
    theirs = _statistics(real.depths, real_outlines, k[0], pose)
    return {name: (theirs[name], ours[name]) for name in theirs}


def _statistics(images: list[Array], arms: list[Array], focal: float, pose: Array) -> dict[str, float]:
    """Measure the edges, noise and holes of some depth images.

    `arms` are the true depths of the arm alone.
    """
    depths = np.where(np.array(images) > 0, np.array(images) / 1000, np.nan)
    rows, columns = np.indices(depths.shape[1:]) - (np.array(depths.shape[1:]) - 1)[:, None, None] / 2
    rays = np.stack([columns / focal, rows / focal, np.ones(rows.shape)], axis=-1)
    asides = []
    behinds = []
    holes = []
    outline = 0
    never_arm = np.ones(rows.shape, bool)
    for seen, arm in zip(depths, arms, strict=True):
        pixels, nearest = ndimage.distance_transform_edt(np.isinf(arm), return_indices=True)
        aside, edge = pixels / focal, arm[tuple(nearest)]
        beside = (
            (aside > 0)
            & (aside < NEAR_OUTLINE)
            & (poses.apply(pose, rays * edge[..., None])[..., 2] > ABOVE_TABLE)
        )
        own = beside & (np.abs(seen - edge) < NEAR_DEPTH)
        asides.append(aside[own])
        behinds.append((seen - edge)[own])
        holes.append(np.isnan(seen[beside]))
        outline += int((beside & (pixels < 1.2)).sum())
        never_arm &= aside > NEAR_OUTLINE
    aside, behind = np.concatenate(asides), np.concatenate(behinds)
    found = {
        "edge widened, mean (mrad)": 1000 * len(aside) / outline / focal,
        "edge widened, 99th percentile (mrad)": 1000 * np.percentile(aside, 99),
        "edge pixels over 5 cm behind (%)": 100 * np.mean(behind > 0.05),
        "edge pixels behind, 99th percentile (mm)": 1000 * np.percentile(behind, 99),
        "holes beside the arm (%)": 100 * np.concatenate(holes).mean(),
    }
    usual = np.ma.median(np.ma.masked_invalid(depths), axis=0).filled(np.nan)
    usual[~never_arm] = np.nan
    scatter = depths.std(axis=0, ddof=1)
    missing = np.isnan(depths).mean(axis=0)
    coarse = ndimage.uniform_filter(np.nan_to_num(usual), 21) / ndimage.uniform_filter(
        1.0 * np.isfinite(usual), 21
    ).clip(1e-9)
    slant = np.degrees(np.arctan(np.hypot(*np.gradient(coarse)) * focal / usual))
    bands = {f"{low:g} to {high:g} m": (usual > low) & (usual < high) for low, high in RANGES}
    for name, band in bands.items():
        found[f"noise at {name}, over depth squared (mm/m2)"] = 1000 * np.nanmedian(
            (scatter / usual**2)[band]
        )
    for low, high in SLANTS:
        name = f"{low} to {high} degrees"
        bands[name] = (slant > low) & (slant < high) & (usual < 2.5)
        found[f"noise at {name}, over depth squared (mm/m2)"] = 1000 * np.nanmedian(
            (scatter / usual**2)[bands[name]]
        )
    found |= {f"holes at {name} (%)": 100 * missing[band].mean() for name, band in bands.items()}
    return {name: float(value) for name, value in found.items()}
