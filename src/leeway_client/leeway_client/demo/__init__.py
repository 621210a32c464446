"""Sends a scene's goals or tasks to a simulation, and reports what came of them."""
