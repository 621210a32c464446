"""The node graph, and the launch files that start it."""
