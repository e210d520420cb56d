"""Who wants to go where: trip files, the fitted demand model and history."""
