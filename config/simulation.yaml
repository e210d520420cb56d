# For both nodes of simulation.launch.py. docs/settings.md lists every parameter.
/**:
  ros__parameters:
    # 0 runs in lockstep, as fast as the nodes can go. 1 is real time.
    time_scale: 0.0
    # false gives each vehicle its own odom and goal topics, and needs a time_scale.
    fleet_topics: true
