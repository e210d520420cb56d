# A ride's state, on ride_status, sent each time it changes.

uint8 WAITING=0   # The rider has no vehicle yet, at the origin or after a handoff.
uint8 ASSIGNED=1  # A vehicle is on its way.
uint8 BOARDING=2  # The vehicle is there.
uint8 RIDING=3

# States from 10 up are final.
uint8 COMPLETED=10
uint8 CANCELLED=11
uint8 NO_SHOW=12
uint8 EXPIRED=13
uint8 REFUSED=14
uint8 FAILED=15

std_msgs/Header header
string ride_id
uint32 revision                          # Rises with each change. Ignore a lower one.
uint8 state
string vehicle_id                        # Empty if there is none.
builtin_interfaces/Time expected_pickup  # Zero unless ASSIGNED.
uint32 handoffs                          # How many times the rider has been set down on the way.
string reason                            # For people to read. Given for every refusal.
