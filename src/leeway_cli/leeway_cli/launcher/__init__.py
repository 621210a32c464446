"""Makes the environment that commands run in. It runs before anything is installed: standard library only."""
