"""Drives Autoware through the routing and operation mode parts of its AD API."""
