# Copy this file for each vehicle. docs/integration.md lists every parameter.
/**/bridge:
  ros__parameters:
    stack: autoware
    # The vehicle's own ROS domain, if it is not the fleet's.
    # stack_domain_id: 1
    pose_topic: /localization/kinematic_state
    arrival_radius_m: 2.0
    allow_goal_modification: false
    # The map's projection, and the dispatcher's origin, unless the two share one map frame.
    # stack_projection: /path/to/map/map_projector_info.yaml
    # origin: [139.65, 35.68]
    # With service, the vehicle waits for confirm_boarding and confirm_alighting.
    # With timer, it waits for stop_time_s.
    confirm_by: service
    stop_time_s: 15.0
