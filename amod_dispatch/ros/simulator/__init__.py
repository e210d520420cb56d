"""The simulator node, and the simulated hardware of the Nav2 example."""
