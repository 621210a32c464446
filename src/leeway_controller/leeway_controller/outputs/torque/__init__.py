"""Torque control: laws that follow the safe command, within the safety stage and the torque limits."""
