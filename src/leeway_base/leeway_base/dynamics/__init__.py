"""A model of the base's motion, and its parameters from a log."""
