"""The public surface, a line for each thing that a user's program can rely on."""

import dataclasses
import inspect
import json
import os
import pkgutil
from enum import Enum
from pathlib import Path

from leeway_bringup.ros_launch.arguments import ARGUMENTS, FOR_DEMO
from leeway_cli.manual import options, settings
from leeway_client.demo.report import Report
from leeway_controller.outputs.wiring import OUTPUTS
from leeway_model.goal import Outcome, Result
from leeway_model.scene.environments import ENVIRONMENTS
from leeway_model.settings import REQUIRED, Settings
from support.processes import ROOT

#: The public names of each module.
PYTHON = {
    "leeway_bringup.arm": "open_arm Arm.reach Arm.plan Arm.target_pose Arm.twist Arm.jog Arm.joints Arm.stop "
    "Arm.resume Arm.tune Arm.pick Arm.place",
    "leeway_bringup.errors": "JobError",
    "leeway_model.errors": "InputError",
    "leeway_model.goal": "Goal FreeAxes Result Outcome",
    "leeway_model.robot": "load_robot Robot.configuration Robot.world_from_tool",
    "leeway_model.scene": "load_scene",
    "leeway_bench.lockstep": "run_scene Run",
    "leeway_sim.referee": "Truth",
    "leeway_toolpath.optimiser": "Optimiser Optimiser.plan",
    "leeway_toolpath.options": "ToolpathOptions",
    "leeway_toolpath.plan": "Plan",
    "leeway_toolpath.path": "Toolpath NoMotion",
    "leeway_toolpath.path_file": "read_path FileOptions",
}


def commands():
    for name, _, actions in options.commands():
        if not actions:
            yield f"command {name}"
        for place, action in enumerate(each for each in actions if not each.option_strings):
            yield f"command {name} argument {place} {action.dest} default={action.default!r}"
        for action in actions:
            label = f"command {name} {action.option_strings[0] if action.option_strings else action.dest}"
            if action.option_strings:
                required = " required" if action.required else ""
                yield f"{label} values={action.nargs} default={action.default!r}{required}"
            yield from (f"{label} choice {choice}" for choice in action.choices or ())
    for name, (default, _, choices) in ARGUMENTS.items():
        yield f"launch leeway {name} default={default!r}"
        if name in FOR_DEMO:
            yield f"launch demo {name} default={default!r}"
        yield from (f"launch {name} choice {choice}" for choice in choices or ())


def messages():
    """A field's place counts, and so does the number of fields: either changes the type's hash."""
    for file in sorted(ROOT.glob("src/leeway_msgs/*/*.*")):
        rows = filter(
            None, (" ".join(line.partition("#")[0].split()) for line in file.read_text().splitlines())
        )
        constants, fields = [], []
        for row in rows:
            (constants if "=" in row.replace("<=", "") else fields).append(row)
        yield f"interface {file.name} {'; '.join(fields)}"
        yield from (f"interface {file.name} constant {row}" for row in constants)


def keys():
    for title, kinds in settings.sections().items():
        for name, kind in kinds.items():
            for field in dataclasses.fields(kind):
                plain = field.default is not REQUIRED and not isinstance(field.default, Settings)
                default = f" default={json.dumps(field.default)}" if plain else ""
                yield f"setting {title} / {name.replace('`', '')} / {field.name}{default}"


def python():
    for module, names in PYTHON.items():
        for name in names.split():
            thing, label = pkgutil.resolve_name(f"{module}:{name}"), f"python {module}.{name}"
            yield label
            if isinstance(thing, type) and issubclass(thing, Enum):
                yield from (f"{label}.{member.name}={member.value}" for member in thing)
            elif not (isinstance(thing, type) and issubclass(thing, Exception)):
                for place, each in enumerate(inspect.signature(thing).parameters.values()):
                    where = "keyword" if each.kind >= each.KEYWORD_ONLY else place
                    optional = "" if each.default is each.empty else " optional"
                    yield f"{label} argument {where} {each.name}{optional}"


def names(folder):
    yield from (f"robot {path.name}" for path in ROOT.glob("config/robots/*"))
    yield from (f"scene {name}" for name in (*ENVIRONMENTS, *(p.stem for p in ROOT.glob("config/scenes/*"))))
    yield from (f"output {name} {'/'.join(topic)}" for name, topic in OUTPUTS.items())
    report = Report("", "")
    report.add(Result(Outcome.REACHED, ""), 0.0)
    report.write(folder / "report.json")
    data = json.loads((folder / "report.json").read_text())
    yield from (f"report {key}" for key in (*data, *(f"goals.{key}" for key in data["goals"][0])))


def check(file_name, present):
    """Nothing promised may go. What is new must be promised, which LEEWAY_PROMISE=1 does."""
    file = Path(__file__).with_name(file_name)
    promised = set(file.read_text().splitlines())
    assert sorted(promised - present) == [], "users' programs rely on these, so they must stay as they are"
    if os.environ.get("LEEWAY_PROMISE"):
        promised = present
        file.write_text("".join(f"{line}\n" for line in sorted(present)))
    assert sorted(present - promised) == [], "document these, and run this test with LEEWAY_PROMISE=1"
