"""Transforms, distances between shapes, and the shapes of a URDF."""
