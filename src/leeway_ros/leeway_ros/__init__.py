"""What the nodes share: start and stop, parameters, joints, frames, clouds and markers."""
