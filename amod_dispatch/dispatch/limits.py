"""Limits that no real fleet comes near. Those that might need changing are settings."""

ID_LENGTH = 256
VEHICLES = 100_000
DISTANCE_FROM_ORIGIN_M = 1e8
ENDED_RIDES = 2_000_000
"""The most ended rides that are remembered, however recently they ended."""
USED_IDS = 1000
"""How many ids of forgotten rides are kept, since vehicles may still know them."""
USED_IDS_PER_VEHICLE = 8
REFUSALS = 10_000
"""The most refused requests that are remembered, so that a late copy is refused too."""
