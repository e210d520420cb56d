# Only what differs from Nav2's defaults. The rates are low and the timeouts long, so that two
# robots run on two cores.
/**/amcl:
  ros__parameters:
    base_frame_id: base_link
    min_particles: 200
    max_particles: 500
    max_beams: 45
    # The base's odometry is exact.
    alpha1: 0.02
    alpha2: 0.02
    alpha3: 0.02
    alpha4: 0.02
    map_topic: /map

/**/bt_navigator:
  ros__parameters:
    bt_loop_duration: 100
    default_server_timeout: 2000
    wait_for_service_timeout: 10000

/**/planner_server:
  ros__parameters:
    expected_planner_frequency: 1.0

/**/controller_server:
  ros__parameters:
    controller_frequency: 10.0
    failure_tolerance: 1.0
    controller_plugins: [FollowPath]
    goal_checker_plugins: [goal_checker]
    goal_checker:
      plugin: nav2_controller::SimpleGoalChecker
      xy_goal_tolerance: 0.25
      yaw_goal_tolerance: 3.2
    FollowPath:
      plugin: nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController
      desired_linear_vel: 0.7
      min_approach_linear_velocity: 0.2
      max_allowed_time_to_collision_up_to_carrot: 0.5
      transform_tolerance: 1.0

/**/local_costmap:
  ros__parameters:
    global_frame: odom
    rolling_window: true
    width: 3
    height: 3
    robot_radius: 0.18
    transform_tolerance: 1.0
    plugins: [obstacle_layer, inflation_layer]
    obstacle_layer:
      plugin: nav2_costmap_2d::ObstacleLayer
      observation_sources: scan
      scan: {topic: /scan, data_type: LaserScan, clearing: true, max_obstacle_height: 2.0}
    inflation_layer:
      plugin: nav2_costmap_2d::InflationLayer
      cost_scaling_factor: 3.0

/**/global_costmap:
  ros__parameters:
    update_frequency: 2.0
    robot_radius: 0.18
    transform_tolerance: 1.0
    static_layer:
      plugin: nav2_costmap_2d::StaticLayer
      map_topic: /map
    plugins: [static_layer, obstacle_layer, inflation_layer]
    obstacle_layer:
      plugin: nav2_costmap_2d::ObstacleLayer
      observation_sources: scan
      scan: {topic: /scan, data_type: LaserScan, clearing: true, max_obstacle_height: 2.0}
    inflation_layer:
      plugin: nav2_costmap_2d::InflationLayer
      inflation_radius: 0.8
      cost_scaling_factor: 3.0

/**/behavior_server:
  ros__parameters:
    transform_tolerance: 1.0
