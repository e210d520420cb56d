"""What a vehicle can and cannot do with a list of goals. Planners and vehicles both ask here."""
