"""What truly happened, measured on the simulator's geometry and never on the capsules."""
