"""The run folder and its figures."""
