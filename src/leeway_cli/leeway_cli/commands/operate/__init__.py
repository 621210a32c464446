"""Commands that start the nodes, send them goals, or replay what they recorded."""
