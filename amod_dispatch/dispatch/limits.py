"""Limits that no real fleet comes near. Those that might need changing are settings."""

ID_LENGTH = 256
VEHICLES = 100_000
DISTANCE_FROM_ORIGIN_M = 1e8
ENDED_RIDES = 2_000_000
"""Remembered at once, however recent."""
SPENT_IDS, SPENT_IDS_PER_VEHICLE = 1000, 8
"""Remembered after their rides are forgotten, since vehicles may still know them."""
REFUSALS = 10_000
"""Remembered at once, so that a late copy of a refused request is refused too."""
