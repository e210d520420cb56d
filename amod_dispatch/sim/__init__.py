"""Vehicles that obey commands and report events, and the riders they carry."""
