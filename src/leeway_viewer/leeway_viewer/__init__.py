"""A web view of the robot, what it senses and its goal."""
