"""Finding a workpiece by its ArUco markers."""
