"""The `leeway` command: its launcher, its arguments and one module for each command."""
