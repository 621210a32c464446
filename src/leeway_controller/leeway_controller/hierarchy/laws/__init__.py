"""One avoidance law per module. The module's name is the law's name in robot.yaml."""
