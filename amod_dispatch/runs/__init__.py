"""Whole simulated runs: from a scenario to its run folder."""
