"""Clouds and known obstacles to each link's clearance."""
