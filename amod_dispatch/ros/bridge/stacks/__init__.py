"""The ROS calls of each driving stack. Each module has a `connect` function."""
