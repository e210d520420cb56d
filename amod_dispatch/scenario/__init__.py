"""Turns a scenario's name or file into its settings, site, demand, fleet and policy."""
