"""Reads users' trip files. Start at read.py, which calls the other modules in turn."""
