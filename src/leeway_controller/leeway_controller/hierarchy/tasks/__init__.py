"""One task per module. The module's name is the task's name in robot.yaml."""
