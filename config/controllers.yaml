# The ros2_control controllers for Leeway's outputs. A launch takes the block of its output, and adds the joints.
# For a controller manager of your own, copy that block and give it `joints`, in chain order.
/**/controller_manager:
  ros__parameters:
    update_rate: 250  # A launch uses the robot's controller.rate.
    joint_state_broadcaster: {type: joint_state_broadcaster/JointStateBroadcaster}
    forward_position_controller: {type: forward_command_controller/ForwardCommandController}
    forward_velocity_controller: {type: forward_command_controller/ForwardCommandController}
    forward_effort_controller: {type: forward_command_controller/ForwardCommandController}
    joint_trajectory_controller: {type: joint_trajectory_controller/JointTrajectoryController}

/**/forward_position_controller:
  ros__parameters: {interface_name: position}

/**/forward_velocity_controller:
  ros__parameters: {interface_name: velocity}

/**/forward_effort_controller:
  ros__parameters: {interface_name: effort}

/**/joint_trajectory_controller:
  ros__parameters:
    command_interfaces: [position]
    state_interfaces: [position, velocity]
    # This matters only if the manager's clock is behind Leeway's, so that a piece's first point is still to come.
    # Begun from the measured state, each piece would then pull the command back by the lag.
    interpolate_from_desired_state: true
