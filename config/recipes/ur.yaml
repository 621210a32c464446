# Leeway's parameters for Universal Robots' driver: see docs/deploy.md.
/**/controller:
  ros__parameters:
    # The arm looks 0.03 s ahead, and the trajectory output adds 0.02 s.
    safety.delay: 0.08
    # The most that a short move can leave the command ahead of an arm in a protective stop.
    safety.following_error: 0.02
