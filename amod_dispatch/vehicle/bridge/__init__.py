"""Makes a real vehicle's stack keep the vehicle protocol. The node is in ros/bridge."""
