"""The command line and the node graph."""
