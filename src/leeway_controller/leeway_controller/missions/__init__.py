"""What the arm is busy with: reaching a pose, following a plan or a stream, or standing still."""
