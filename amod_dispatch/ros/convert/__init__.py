"""Converts between the protocol's types and ROS messages."""
