"""`leeway bench safety`: seeded encounters between an arm and an obstacle."""
