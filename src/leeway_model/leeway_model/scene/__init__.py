"""A scene: obstacles, people, goals and simulated sensors round a robot."""

from leeway_model.scene.scene import Scene, load_scene

__all__ = ["Scene", "load_scene"]
