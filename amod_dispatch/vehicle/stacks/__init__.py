"""How the bridge drives each kind of stack: the software, such as Nav2, that moves a vehicle.

To add a stack called NAME, copy `plain`, the smallest:

1. vehicle/stacks/NAME.py has its logic, free of ROS, as an `interface.Stack`.
2. ros/bridge/stacks/NAME.py has its ROS calls, and the `connect` function that the bridge calls.
3. NAME joins the choices of the `stack` parameter, in vehicle/bridge/parameters.py.
"""
