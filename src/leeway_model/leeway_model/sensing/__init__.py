"""What sensors give, in the types that nodes share, and the self-filter that cleans one frame."""
