"""The simulator's node, which stands where the drivers would."""
