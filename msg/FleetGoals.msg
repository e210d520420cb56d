# Many VehicleCommand messages as parallel arrays, on fleet_goals.
# A vehicle that is not listed carries on.

std_msgs/Header header
uint64 epoch

string[] vehicle_id
uint64[] command_id
uint32[] goal_count   # How many of `goals` belong to each vehicle.
GoalColumns goals     # The first vehicle's goals in order, then the second's, and so on.

float64 plan_ms       # How long the plan took. NaN if these commands follow from events alone.

bool lockstep         # True in the answer to a FleetState in lockstep.
uint64 tick
uint64 statuses_sent  # How many messages have gone out on ride_status.
