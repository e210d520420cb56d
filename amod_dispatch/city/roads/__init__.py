"""Driving on a real street network."""
