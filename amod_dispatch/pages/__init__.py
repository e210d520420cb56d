"""Pages that show a fleet: a run's report, a comparison, and the live map."""
