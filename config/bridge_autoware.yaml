# Copy this file for each vehicle. docs/integration.md lists every parameter.
/**/bridge:
  ros__parameters:
    stack: autoware
    # The vehicle's own ROS domain, if it is not the fleet's.
    # stack_domain_id: 1
    pose_topic: /localization/kinematic_state
    arrival_radius_m: 2.0
    allow_goal_modification: false
    # Where the stack's map lies in the dispatcher's, if they differ.
    # stack_origin: [0.0, 0.0]
    # stack_yaw_deg: 0.0
    # With service, the vehicle waits for confirm_boarding and confirm_alighting.
    # With timer, it waits for stop_time_s.
    confirm_by: service
    stop_time_s: 15.0
