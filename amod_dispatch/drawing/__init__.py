"""What a map of the fleet shows, as plain data for RViz and the web pages."""
