# Many RideRequest messages as parallel arrays, on fleet_requests, in order.

std_msgs/Header header

string[] ride_id
bool[] cancel
float64[] time_s  # When the rider asked, on the same clock as header stamps. Zero means now.
float64[] origin_x_m
float64[] origin_y_m
float64[] destination_x_m
float64[] destination_y_m
bool[] no_handoff
float64[] max_wait_s
