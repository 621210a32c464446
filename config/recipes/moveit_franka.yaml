# In place of franka_fr3_moveit_config/config/fr3_controllers.yaml: see docs/moveit.md.
controller_names: [follow_joint_trajectory]

follow_joint_trajectory:
  # An empty action_ns makes the controller's name the action's.
  action_ns: ""
  type: FollowJointTrajectory
  default: true
  # A pause may last controller.timeout, and Leeway slows a plan that breaks the arm's limits.
  allowed_execution_duration_scaling: 5.0
  allowed_goal_duration_margin: 65.0
  joints: [fr3_joint1, fr3_joint2, fr3_joint3, fr3_joint4, fr3_joint5, fr3_joint6, fr3_joint7]
