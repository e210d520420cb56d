# Copy this file for each vehicle. docs/integration.md lists every parameter.
/**/bridge:
  ros__parameters:
    stack: nav2
    # Holds navigate_to_pose, as in /robot1.
    stack_namespace: /
    # The pose is taken from tf in that namespace. Use /tf if the robots share one tree.
    tf_topic: tf
    base_frame: base_link
    arrival_radius_m: 0.5
    # Where the stack's map lies in the dispatcher's, if they differ.
    # stack_origin: [0.0, 0.0]
    # stack_yaw_deg: 0.0
    # With service, the vehicle waits for confirm_boarding and confirm_alighting.
    # With timer, it waits for stop_time_s.
    confirm_by: service
    stop_time_s: 15.0
