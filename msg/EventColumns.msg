# Many VehicleEvent messages as parallel arrays, oldest first.

float64[] time_s  # On the same clock as header stamps.
string[] vehicle_id
uint8[] kind
uint64[] epoch
uint64[] command_id
GoalColumns goal  # One for each event.
string[] reason
