"""`leeway bench camera`: episodes with a realistic camera alone, and real frames."""
