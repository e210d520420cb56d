"""Drives Autoware through its AD API."""
