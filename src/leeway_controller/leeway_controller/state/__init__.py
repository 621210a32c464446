"""What a tick knows: kinematics, gaps and the target, and the words for what holds the arm back."""
