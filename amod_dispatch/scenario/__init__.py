"""From a scenario's name or file to a city, a dispatcher and a simulator."""
