"""The dispatching policies, which turn a snapshot of the fleet into a plan. See `registry`."""
