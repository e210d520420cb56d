# Many RideStatus messages as parallel arrays, on fleet_statuses, in order.

std_msgs/Header header

string[] ride_id
uint32[] revision
uint8[] state
string[] vehicle_id
float64[] expected_pickup_s  # On the same clock as header stamps. NaN unless ASSIGNED.
uint32[] handoffs
string[] reason
