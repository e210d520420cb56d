# Copy this file for each vehicle. docs/integration.md lists every parameter.
/**/bridge:
  ros__parameters:
    stack: plain
    stack_namespace: /
    # Odometry, PoseWithCovarianceStamped or PoseStamped, in the map frame.
    pose_topic: pose
    goal_topic: goal_pose
    # Make it more than the stack's own goal tolerance, or the vehicle never arrives.
    arrival_radius_m: 0.5
    # Where the stack's map lies in the dispatcher's, if they differ.
    # stack_origin: [0.0, 0.0]
    # stack_yaw_deg: 0.0
    # With service, the vehicle waits for confirm_boarding and confirm_alighting.
    # With timer, it waits for stop_time_s.
    confirm_by: service
    stop_time_s: 15.0
