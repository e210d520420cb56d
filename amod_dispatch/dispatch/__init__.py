"""The truth about rides and vehicles. It reads no clock and does no I/O."""
