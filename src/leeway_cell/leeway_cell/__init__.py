"""A cell that a person and a robot share: markers, gaze and a schedule."""
