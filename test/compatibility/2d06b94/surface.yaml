GetFleet.srv:
- '---, std_msgs/Header header, diagnostic_msgs/DiagnosticStatus health, string[] vehicle_id, float64[] x_m, float64[] y_m, bool[] silent, bool[] in_service, GoalColumns goal'
GetRides.srv:
- string[] ride_ids, uint64 start, uint32 limit, ---, FleetStatuses rides, uint64 next_start, uint64 open_rides, string refusal
amod compare:
- --max-attempts
- --retry-after
amod demo:
- --max-attempts
- --retry-after
amod simulate:
- --max-attempts
- --retry-after
amod size:
- --max-attempts
- --retry-after
amod status:
- --listen defaults to 0.2
bridge parameters:
- arrival_tolerance_m = None
- base_frame = base_link
- lifecycle_nodes = ()
- origin = ()
- stack_projection = None
- tf_topic = tf
ros2 run:
- kinematic_base
settings:
- max_attempts (--max-attempts) = 3
- retry_after_s (--retry-after) = 15.0
topics and services:
- /map OccupancyGrid
- get_fleet GetFleet
- get_rides GetRides
