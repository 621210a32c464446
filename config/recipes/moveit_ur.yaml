# In place of ur_moveit_config/config/moveit_controllers.yaml: see docs/moveit.md.
moveit_controller_manager: moveit_simple_controller_manager/MoveItSimpleControllerManager

trajectory_execution:
  allowed_start_tolerance: 0.01

moveit_simple_controller_manager:
  controller_names: [follow_joint_trajectory]

  follow_joint_trajectory:
    # An empty action_ns makes the controller's name the action's.
    action_ns: ""
    type: FollowJointTrajectory
    default: true
    # A pause may last controller.timeout, and Leeway slows a plan that breaks the arm's limits.
    allowed_execution_duration_scaling: 5.0
    allowed_goal_duration_margin: 65.0
    joints: [shoulder_pan_joint, shoulder_lift_joint, elbow_joint, wrist_1_joint, wrist_2_joint, wrist_3_joint]
