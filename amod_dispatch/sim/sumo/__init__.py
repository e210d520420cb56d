"""SUMO as the fleet: taxis that drive through junctions, signals and traffic."""
