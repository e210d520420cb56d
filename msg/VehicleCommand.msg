# All that one vehicle is to do, on <vehicle>/goal. It replaces every earlier command.
# Obey the command with the highest (epoch, command_id), and report ACCEPTED or REFUSED.

std_msgs/Header header
string vehicle_id
uint64 epoch       # Rises each time the dispatcher starts.
uint64 command_id  # Rises within an epoch.

Goal goal          # What to do now.
Goal[] next_goals  # What follows. A vehicle may ignore these: each is sent again as `goal`.
