"""The simulated world: vehicles, riders, and the faults that can be injected into both."""
