"""Commands that get a robot and its sensors ready."""
