"""Gets the arm out of the way of what is coming, by trying whole motions against its predicted path."""
