"""The ROS calls of each driving stack. vehicle/stacks/__init__.py says how to add one."""
