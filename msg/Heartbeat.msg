# A running dispatcher's sign of life, on dispatcher_heartbeat. It stops a second one from starting.

uint64 started_ns  # Wall time. Of two dispatchers, the one that started first carries on.
uint64 epoch
