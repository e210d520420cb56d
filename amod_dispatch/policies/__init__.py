"""Policies take a snapshot of the fleet and return a plan. `interface` says how."""
