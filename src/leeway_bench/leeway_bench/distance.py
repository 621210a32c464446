"""`leeway bench distance`: from a cloud's bytes to clearances, beside SciPy's k-d tree."""

import functools
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from leeway_bench.output import OTHERS, OURS, Findings
from leeway_distance.distance import Distance
from leeway_model.files.paths import outside_data
from leeway_model.geometry import poses
from leeway_model.geometry.poses import Array
from leeway_model.robot import Robot, load_robot
from leeway_model.scene.scene import fit_scene
from leeway_model.scene.settings import SceneSettings
from leeway_model.sensing.clearances import Clearances
from leeway_model.sensing.cloud import Layout, unpack
from leeway_model.sensing.pcd import read_pcd
from leeway_sim.sensors.ideal import DepthCamera
from leeway_sim.simulator import Simulator

#: The recorded person leans over the table, their face 10 cm from the Panda's hand.
WORLD_FROM_CAMERA = poses.from_xyz_rpy((-0.15, -0.09, 0.39), (-np.pi / 2, 0.0, -np.pi / 2))
SIZES = (162, 5_000, 50_000, None, 1_000_000, 2_400_000)
#: The tree is asked for the nearest point to this many places along each capsule.
QUERIES = 8
TARGET_RATIO = 15


def full_frame(file: Path | None, robot: Robot) -> tuple[str, Array]:
    """A name and the (n, 3) points of a depth frame: the file, the recorded person, or a rendering."""
    recording = outside_data() / "pcl_person.pcd"
    if file or recording.is_file():
        return (file or recording).name, read_pcd(file or recording)
    solids = [
        {"name": "torso", "shape": "cylinder", "xyz": [0.7, 0, 0.15], "radius": 0.17, "length": 0.3},
        {"name": "head", "shape": "sphere", "xyz": [0.65, 0, 0.4], "radius": 0.1},
        {"name": "wall", "shape": "plane", "xyz": [3, 0, 0], "rpy": [0, -np.pi / 2, 0]},
    ]
    view = {"xyz": [0.1, -0.5, 0.5], "look_at": [0.65, 0, 0.35], "width": 640, "height": 480}
    camera = Simulator(robot, fit_scene(SceneSettings(obstacles=solids, camera=view), robot)).camera  # type: ignore[arg-type]
    assert isinstance(camera, DepthCamera)
    camera_from_rendering = poses.inverse(WORLD_FROM_CAMERA) @ camera.world_from_camera
    return "a rendered frame", poses.apply(camera_from_rendering, camera.read().reshape(-1, 3))


def padded(points: Array) -> Array:
    """The points as (n, 4) float32: 16 bytes each, as depth cameras' drivers send them."""
    return np.column_stack([points, np.zeros(len(points))]).astype(np.float32)


def resized(frame: Array, size: int) -> Array:
    """The frame's finite points, sampled or repeated in order to `size`, with 1 mm of noise on repeats."""
    finite = frame[np.isfinite(frame).all(axis=1)]
    points = finite[np.linspace(0, len(finite) - 1, size).round().astype(int)]
    return points + np.random.default_rng(0).normal(0, 0.001 if size > len(finite) else 0.0, points.shape)


def lost(robot: Robot, q: Array, world: Array, found: Clearances) -> float:
    """The most that a link's clearance differs from a plain scan of every point, in metres."""
    settings, gaps = robot.settings.distance, []
    for (start, end), radius in zip(robot.segments(q), robot.body.radii, strict=True):
        along = np.clip((world - start) @ (end - start) / max((end - start) @ (end - start), 1e-12), 0, 1)
        gaps.append(np.linalg.norm(world - start - along[:, None] * (end - start), axis=1) - radius)
    counts = (np.min(gaps, axis=0) >= settings.padding) & (world[:, 2] >= settings.padding)
    links, worst = np.array(robot.body.links), 0.0
    nearest = np.array([each[counts].min(initial=settings.range) for each in gaps])
    for link in set(robot.body.links):
        ours = found.distances[found.links.index(link)] if link in found.links else settings.range
        worst = max(worst, abs(float(ours - nearest[links == link].min())))
    return worst


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def measure(robot: Robot, points: Array, *, viewpoint: bool = False) -> dict[str, Any]:
    """Time Leeway and the k-d tree on one cloud, in turns.

    With a `viewpoint` Leeway does more: it filters and remembers.
    """
    q, data = robot.configuration("home"), padded(points).tobytes()
    layout = Layout(len(points), 1, 16, len(data), {"x": (0, 7), "y": (4, 7), "z": (8, 7)})
    distance = Distance(robot.with_settings(sources={"cloud": {"viewpoint": viewpoint}}), ["cloud"])
    stamps = iter(np.arange(10_000) / 30)

    def ours() -> Clearances:
        stamp = float(next(stamps))
        distance.joints.add(stamp, q)
        distance.observe("cloud", stamp, unpack(data, layout), WORLD_FROM_CAMERA)
        return distance.clearances(stamp)

    # The tree gets its points decoded, finite and transformed for free, and its fastest way of building.
    world = poses.apply(WORLD_FROM_CAMERA, points[np.isfinite(points).all(axis=1)].astype(np.float32))
    segments = robot.segments(q)
    places = np.linspace(segments[:, 0], segments[:, 1], QUERIES).reshape(-1, 3)

    def tree() -> object:
        return cKDTree(world, balanced_tree=False, compact_nodes=False).query(places)

    found = [ours() for _ in range(6)][-1]  # Enough frames for the speeds to be measured too.
    rounds = int(np.clip(1e7 // len(points), 5, 100))
    times = np.median([(_seconds(ours), _seconds(tree)) for _ in range(rounds)], axis=0)
    tracemalloc.start()
    ours()
    memory = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return {
        "points": len(world),
        "leeway_ms": 1e3 * times[0],
        "kdtree_ms": 1e3 * times[1],
        "ratio": times[1] / times[0],
        "peak_bytes": memory,
        "lost": lost(robot, q, world, found),
    }


def run(file: Path | None) -> Findings:
    """Run the distance benchmark at each size of cloud. The full frame is the headline."""
    robot = load_robot("panda")
    name, frame = full_frame(file, robot)
    rows = [measure(robot, frame if size is None else resized(frame, size)) for size in SIZES]
    headline, largest = rows[SIZES.index(None)], rows[-1]
    growth = 1.2 * largest["points"] / headline["points"]
    table = [["points", "Leeway ms", "cKDTree ms", "ratio", "peak MB", "lost mm"]] + [
        [
            f"{row['points']:,} ({name})" if row is headline else f"{row['points']:,}",
            *(f"{row[key]:.2f}" for key in ("leeway_ms", "kdtree_ms")),
            f"{row['ratio']:.1f}",
            f"{row['peak_bytes'] / 1e6:.2f}",
            f"{row['lost'] * 1e3:.4f}",
        ]
        for row in rows
    ]
    seen = {key: value for key, value in measure(robot, frame, viewpoint=True).items() if key != "lost"}
    times = (f"{seen['leeway_ms']:.2f}", f"{seen['kdtree_ms']:.2f}", f"{seen['ratio']:.1f}")
    table.append([f"{name}, along rays", *times, f"{seen['peak_bytes'] / 1e6:.2f}", "-"])
    targets = {
        f"ratio at least {TARGET_RATIO}": bool(headline["ratio"] >= TARGET_RATIO),
        "no nearest point lost, within 0.01 mm": all(row["lost"] < 1e-5 for row in rows),
        "time and memory at most linear": all(
            bool(largest[key] <= growth * headline[key]) for key in ("leeway_ms", "peak_bytes")
        ),
    }
    data = {"ratio": headline["ratio"], "cloud": name, "sizes": rows, "with_viewpoint": seen}
    return Findings(data, table, targets, functools.partial(_draw, rows))


def _draw(rows: list[dict[str, Any]], figure: Any) -> None:
    speed, memory = figure.subplots(1, 2)
    sizes = [row["points"] for row in rows]
    speed.loglog(
        sizes, [row["leeway_ms"] for row in rows], "o-", color=OURS, label="Leeway, bytes to clearances"
    )
    speed.loglog(
        sizes, [row["kdtree_ms"] for row in rows], "o-", color=OTHERS, label="cKDTree, build and query"
    )
    speed.set(title="Time per cloud", xlabel="points", ylabel="ms")
    speed.legend()
    memory.semilogx(sizes, [row["peak_bytes"] / 1e6 for row in rows], "o-", color=OURS)
    memory.set(title="Leeway's peak memory beyond the message", xlabel="points", ylabel="MB")
    memory.set_ylim(0, 1.3 * memory.get_ylim()[1])
