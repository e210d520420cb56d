"""Checks and times a vehicle's list of goals, for planners and vehicles alike."""
