"""Whole runs, without ROS."""
