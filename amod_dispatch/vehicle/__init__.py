"""The vehicle's side of the protocol: one state machine, and the bridge to real stacks."""
