"""The base's node."""
