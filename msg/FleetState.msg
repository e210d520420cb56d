# Many vehicles at once, on fleet_state. It stands in for their odometry and vehicle_events.
# List only the vehicles that have sent a pose since the last message.

std_msgs/Header header

string[] vehicle_id
float64[] x_m
float64[] y_m
float64[] heading_rad  # Anticlockwise from the x axis.
bool[] in_service      # False after FAILED or OUT_OF_SERVICE.

EventColumns events    # What has happened since the last message.

# A simulator that sets `lockstep` takes over the dispatcher's timer. The dispatcher waits for
# `requests_sent` messages on requests, plans for the time in the header, and answers on
# fleet_goals with the same `tick`. Tick 0 only tests the connection, and gets no plan.
bool lockstep
uint64 tick
uint64 requests_sent
