"""Thin ROS 2 nodes around the dispatcher and the simulator. Only this package imports rclpy."""
