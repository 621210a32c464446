"""From the safe velocity to what drives take: positions, velocities, trajectories or torques."""
