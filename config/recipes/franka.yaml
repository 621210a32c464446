# Leeway's parameters for Franka's driver: see docs/deploy.md.
/**/controller:
  ros__parameters:
    # The trajectory controller's gains have no integral term, so friction leaves each joint short of its command.
    # These allow for 5 mrad at every joint.
    controller.joint_tolerance: 0.01
    controller.position_tolerance: 0.012
    controller.orientation_tolerance: 0.025
