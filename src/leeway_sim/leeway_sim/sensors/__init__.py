"""The simulated skin, cameras and IMUs."""
