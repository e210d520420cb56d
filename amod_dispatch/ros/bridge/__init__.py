"""The bridge node, and one thin module for each kind of stack."""
