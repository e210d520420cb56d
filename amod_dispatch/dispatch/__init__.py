"""The truth about rides and vehicles. Only the journal does I/O, and nothing reads a clock."""
