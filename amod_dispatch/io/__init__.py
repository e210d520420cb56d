"""Reads and writes text, tables, XML, YAML and JSON, however a user's tools saved them."""
