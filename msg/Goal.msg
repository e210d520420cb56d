# One place to drive to, and what to do there.

uint8 HOLD=0       # Stop where it is safe, and wait. The pose is the vehicle's last reported one.
uint8 PICKUP=1     # Take the rider on board.
uint8 DROPOFF=2    # Let the rider off at their destination.
uint8 HANDOFF=3    # Let the rider off at a stop, where a vehicle will collect them.
uint8 REBALANCE=4  # Drive there empty, and wait.

uint8 kind
string ride_id           # Empty for HOLD and REBALANCE. A reused id gains "#" and a number.
uint32 leg               # How many times the rider was set down before this part of the ride.
geometry_msgs/Pose pose  # In the map frame.
bool has_heading         # False if the vehicle may arrive facing any way.
