"""The choices that the command line and the launch files share. Standard library only."""

DEFAULT_ROBOT = "panda"
MOBILE_ROBOT = "mir250_ur5e"
#: The scenes that are drawn for another robot.
SCENE_ROBOTS = {"passing": MOBILE_ROBOT, "disassembly": "mir250_ur5e_2f85", "pick": "panda_hand"}
SCENE_ROBOTS |= dict.fromkeys(("simple", "warehouse", "agriculture", "inspection", "welding"), "study8")
DEFAULT_PORT = 8080
DEMO_SCENE = "person"
PARTS = ("all", "sensing", "control")


def robot_for(scene: str) -> str:
    """The robot to use if the user names none."""
    return SCENE_ROBOTS.get(scene.partition(":")[0], DEFAULT_ROBOT)
