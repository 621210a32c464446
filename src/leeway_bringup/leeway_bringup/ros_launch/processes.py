"""The processes of a launch, and the order in which they end. Needs upstream's launch and launch_ros."""

import json
import signal
from pathlib import Path
from typing import Any

from launch import Action
from launch.actions import EmitEvent, RegisterEventHandler
from launch.event_handlers import OnProcessExit, OnShutdown
from launch.events import matches_action
from launch.events.process import SignalProcess
from launch_ros.actions import Node

from leeway_bringup.graph import NodeSpec

#: The controller brakes the arm as it ends, which takes those after it.
ENDING_ORDER = ("controller", "watchdog", "ros2_control_node")


class Processes:
    """Collects the actions of a launch. `folder` is a temporary one for their files.

    Ctrl-C reaches every process at once. So the later ones of `ENDING_ORDER` block SIGINT, and each gets
    SIGTERM when those before it have gone, or else when launch loses patience.
    """

    def __init__(self, namespace: str, folder: Path) -> None:
        self.folder, self._namespace = folder, namespace
        self._living: dict[str, Node] = {}
        self._ending = False
        self.actions: list[Action] = [
            RegisterEventHandler(OnShutdown(on_shutdown=self._on_shutdown)),
            RegisterEventHandler(OnProcessExit(on_exit=self._on_exit)),
        ]

    def add(self, package: str, executable: str, **more: Any) -> None:
        """Add a node in the robot's namespace. `more` is for launch_ros's Node."""
        if executable in ENDING_ORDER[1:]:
            more |= {"prefix": "env --block-signal=INT", "exec_name": executable}
        node = Node(
            package=package, executable=executable, namespace=self._namespace, output="screen", **more
        )
        self.actions.append(node)
        if executable in ENDING_ORDER:
            self._living[executable] = node

    def add_spec(self, spec: NodeSpec) -> None:
        """Add a node with its parameters."""
        self.add(spec.package, spec.name, parameters=[spec.write_parameters(self.folder)])

    def write(self, name: str, content: str | dict[str, Any] | list[Any]) -> Path:
        """Write text, or data as JSON, which is YAML with all text quoted."""
        text = content if isinstance(content, str) else json.dumps(content, ensure_ascii=False)
        (self.folder / name).write_text(text, encoding="utf-8")
        return self.folder / name

    def _on_shutdown(self, *_: object) -> list[Action]:
        again, self._ending = self._ending, True
        return [] if again else self._end_next()

    def _on_exit(self, event: Any, _: object) -> list[Action]:
        first = self._first()
        self._living = {name: node for name, node in self._living.items() if node is not event.action}
        return self._end_next() if self._ending and self._first() != first else []

    def _first(self) -> str | None:
        return next((name for name in ENDING_ORDER if name in self._living), None)

    def _end_next(self) -> list[Action]:
        if (name := self._first()) is None or name == ENDING_ORDER[0]:
            return []
        target = matches_action(self._living[name])
        return [EmitEvent(event=SignalProcess(signal_number=signal.SIGTERM, process_matcher=target))]
