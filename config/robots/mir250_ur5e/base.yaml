# A MiR250 with a cabinet. The limits are well within the machine's.
version: 1
driving: {radius: 0.5}
dynamics: {mass: 108.0, inertia: 7.8, height: 0.24}  # With the cabinet and the arm's foot.
