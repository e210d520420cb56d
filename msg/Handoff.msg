# A rider's change of vehicle, on handoffs, sent each time it changes.

uint8 PLANNED=0
uint8 SET_DOWN=1    # The rider is standing at the stop.
uint8 COLLECTED=2
uint8 CALLED_OFF=3  # The rider stays aboard after all, or the ride has ended.

std_msgs/Header header
string ride_id
uint32 leg                                 # The part of the ride that ends here, as in Goal.
uint8 state
geometry_msgs/Point stop
string giving_vehicle_id
string taking_vehicle_id                   # Empty until known.
builtin_interfaces/Time expected_set_down
builtin_interfaces/Time expected_pickup    # Zero until known.
