"""Fits a camera's pose to the arm that it sees, or to the still scene."""
