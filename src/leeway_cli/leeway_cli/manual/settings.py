"""Makes docs/settings.md from the definitions of the settings."""

import dataclasses
import json

from leeway_base import settings as base
from leeway_cell import scene as cell
from leeway_cell.gaze.follower import GazeSettings
from leeway_cell.markers import layout, rendering
from leeway_cell.schedule.problem import Rules
from leeway_controller.hierarchy import catalogue, laws, tasks
from leeway_model.robot import settings as robot_settings
from leeway_model.robot import skin_file
from leeway_model.scene import parts, solids
from leeway_model.scene import settings as scene
from leeway_model.settings import REQUIRED, Settings
from leeway_toolpath.options import ToolpathOptions

INTRODUCTION = """# Settings

Every key of every file. `./leeway run python -m leeway_cli.manual docs` makes this page from the code."""
ROBOT = {
    "Top level": robot_settings.RobotSettings,
    "`joints`, each": robot_settings.JointSettings,
    "`capsules`, each": robot_settings.CapsuleSettings,
    "`skin`": robot_settings.SkinSettings,
    "`skin.rings`, each": robot_settings.RingSettings,
    "`distance`": robot_settings.DistanceSettings,
    "`sources`, each": robot_settings.SourceSettings,
    "`people`": robot_settings.PeopleSettings,
    "`controller`": robot_settings.ControllerSettings,
    "`safety`": robot_settings.SafetySettings,
    "`separation`": robot_settings.SeparationSettings,
    "`effort`": robot_settings.EffortSettings,
    "`mount`": robot_settings.MountSettings,
    "`mobile`": robot_settings.MobileSettings,
    "`gripper`": robot_settings.GripperSettings,
}
BASE = {
    "Top level": base.BaseSettings,
    "`driving`": base.DrivingSettings,
    "`passing`": base.PassingSettings,
    "`dynamics`": base.DynamicsSettings,
}
SCENE = {
    "Top level": scene.SceneSettings,
    "`obstacles`, each": solids.Obstacle,
    "`people`, each": scene.Person,
    "`parts`, each": parts.Part,
    "`regions`, each": solids.Region,
    "`stations`, each": scene.Station,
    "`goals`, each": scene.SceneGoal,
    "`toolpath`": scene.SceneToolpath,
    "`camera`": scene.Camera,
    "`recording`": scene.Recording,
    "`cell`": cell.CellSettings,
    "`cell.camera`": rendering.CameraSettings,
}


def _table(kind: type[Settings]) -> str:
    rows = ["| Key | Default | Unit | Meaning |", "|---|---|---|---|"]
    for field in dataclasses.fields(kind):
        if field.default_factory is not REQUIRED:
            default = "`{}`"
        elif field.default is REQUIRED:
            default = "required"
        else:
            default = "" if isinstance(field.default, Settings) else f"`{json.dumps(field.default)}`"
        meaning = field.metadata["doc"]
        if not field.metadata["live"]:
            meaning += " (at start only)"
        rows.append(f"| `{field.name}` | {default} | {field.metadata['unit']} | {meaning} |")
    return "\n".join(rows) if len(rows) > 2 else "No settings."


def sections() -> dict[str, dict[str, type[Settings]]]:
    """Each kind of settings, under its title."""
    return {
        "robot.yaml": ROBOT,
        "Tasks": {f"`{name}`": each.settings_type for name, each in catalogue.classes(tasks, "task").items()},
        "Laws": {f"`{name}`": each.settings_type for name, each in catalogue.classes(laws, "law").items()},
        "Scenes": SCENE,
        "Skin files": {"Top level": skin_file.SkinFile, "`units`, each": skin_file.Unit},
        "Base files": BASE,
        "Layout files": {"Top level": layout.Layout, "`markers`, each": layout.Marker},
        "The cell": {"Gaze": GazeSettings, "Rules of a schedule": Rules},
        "Toolpaths": {"Options": ToolpathOptions},
    }


def page() -> str:
    """The whole page."""
    texts = [INTRODUCTION]
    for title, kinds in sections().items():
        texts += [f"## {title}", *(f"### {name}\n\n{_table(kind)}" for name, kind in kinds.items())]
    return "\n\n".join(texts)
