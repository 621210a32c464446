"""Nodes that join several packages, or serve the graph as a whole."""
