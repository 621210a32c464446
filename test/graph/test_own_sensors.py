"""Held shapes, calibration and recording, over DDS."""

import csv
import signal

import numpy as np
import pytest

pytest.importorskip("rclpy")

from geometry_msgs.msg import Vector3
from leeway_msgs.msg import ClearanceArray, HeldShape
from leeway_msgs.srv import Attach, Detach

from leeway_cli.arguments import grammar as arguments
from leeway_cli.commands.operate import replay
from leeway_cli.commands.prepare import calibrate
from leeway_lockstep.imus import unit_errors
from leeway_model.errors import InputError
from leeway_model.robot.skin_file import read_skin_file
from support.probe import Cell
from support.processes import NeverStop

SCENE = """version: 1
imus: [skin_panda_link1_0_0, skin_panda_link4_15_0, skin_panda_link7_33_0]
people: [{reach_to: [1.0, 0, 0.4], walk: 0, hold: 3600}]
"""


def run(command, *words):
    return command.run(arguments.parse([command.__name__.rpartition(".")[2], *map(str, words)]), NeverStop())


def call(cell, kind, name, /, **fields):
    client = cell.node.create_client(kind, name)
    cell.until(client.service_is_ready)
    return cell.answer(client.call_async(kind.Request(**fields)))


def test_a_recorded_run_with_a_person_a_held_part_and_a_calibration(tmp_path, panda):
    (tmp_path / "scene.yaml").write_text(SCENE)
    cell = Cell(tmp_path, scene=str(tmp_path / "scene.yaml"), record=str(tmp_path / "bag"))
    try:
        cell.ready()
        rows = cell.collect(ClearanceArray, "clearances")
        part = HeldShape(name="part", shape="box", size=Vector3(x=0.1, y=0.05, z=0.05))
        assert call(cell, Attach, "attach", held=part).message == "holding part"
        cell.until(
            lambda: rows and any(r.link == "part" and "person 1" in r.source for r in rows[-1].clearances)
        )
        assert "size: item 1" in call(cell, Attach, "attach", held=HeldShape(name="a", shape="box")).message
        assert "valid choices: part" in call(cell, Detach, "detach", name="other").message
        assert call(cell, Detach, "detach").message == "holding nothing"
        assert run(calibrate, "--live", "--seconds", 10, "--out", tmp_path / "live.yaml") == 0
        cell.processes["recorder"].send_signal(signal.SIGINT)
        assert cell.processes.pop("recorder").wait(60) == 0
    finally:
        cell.close()

    (mcap,) = (tmp_path / "bag").glob("*.mcap")
    assert run(calibrate, "--bag", mcap, "--out", tmp_path / "bag.yaml") == 0
    for name in ("live.yaml", "bag.yaml"):
        found = read_skin_file(tmp_path / name)
        assert len(found.units) == 2 and list(found.unplaced) == ["skin_panda_link1_0_0"]
        assert (unit_errors(panda, found.units) < (0.01, 0.02)).all()

    assert run(replay, tmp_path / "bag", "--out", tmp_path / "replay.csv") == 0
    with (tmp_path / "replay.csv").open() as file:
        samples = [row for row in csv.DictReader(file) if row["clearance"] and not row["faults"]]
    assert len(samples) > 200 and any(row["source"].startswith("person 1") for row in samples)
    assert 0.05 < np.min([float(row["clearance"]) for row in samples]) < 0.8
    mcap.write_bytes(mcap.read_bytes()[:5000])
    with pytest.raises(InputError, match="not a readable"):
        run(replay, tmp_path / "bag")
