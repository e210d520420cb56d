"""The place that a fleet serves: its map frame, roads, stops, regions and travel times."""
