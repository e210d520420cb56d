"""The dispatcher, which tracks every ride and vehicle. It does no I/O, and reads no clock."""
