"""Where things are: the map frame, travel times and regions."""
