# Something that happened to one vehicle, on vehicle_events. Sending it twice does no harm.

uint8 ACCEPTED=0        # The command is being carried out.
uint8 REFUSED=1         # The command cannot be carried out, or has been given up.
uint8 ARRIVED=2         # The vehicle has stopped at the goal.
uint8 BOARDED=3         # The goal's rider is on board.
uint8 ALIGHTED=4        # The goal's rider has left the vehicle.
uint8 NO_SHOW=5         # The goal's rider did not come.
uint8 FAILED=6          # The vehicle cannot go on. Repeat this in answer to each command.
uint8 IN_SERVICE=7
uint8 OUT_OF_SERVICE=8  # The vehicle finishes its ride and takes no more.

std_msgs/Header header  # The stamp is when it happened.
string vehicle_id
uint8 kind
uint64 epoch            # With command_id, the command being answered or carried out.
uint64 command_id
string reason           # For people to read.

# For ARRIVED, BOARDED, ALIGHTED and NO_SHOW: a copy of the goal.
# For ACCEPTED, REFUSED and FAILED: the last goal at which a rider boarded or alighted, if any.
# That lets the dispatcher catch up on reports that it missed.
Goal goal
