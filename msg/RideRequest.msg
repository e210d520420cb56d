# Books or cancels a ride, on requests. Sending it again only repeats the ride's status.

std_msgs/Header header  # The stamp is when the rider asked. Zero means now.
string ride_id          # Chosen by the client, and new for each ride.
bool cancel             # True to cancel `ride_id`. The fields below are then ignored.

geometry_msgs/Point origin       # In the map frame.
geometry_msgs/Point destination
bool no_handoff                  # True if the rider must stay in one vehicle.
float64 max_wait_s               # Give up if no vehicle has come by then. Zero means never.
