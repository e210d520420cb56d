"""One module for each kind of driving stack. Its ROS calls are in ros/bridge/stacks."""
