"""The potential field that the base follows: its goal, still things and people."""
