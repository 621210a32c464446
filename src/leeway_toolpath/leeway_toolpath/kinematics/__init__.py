"""Which joint positions meet a pose, and whether they and the moves between them are allowed."""
