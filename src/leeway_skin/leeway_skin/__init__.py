"""Proximity skin: ranges to a point cloud."""
