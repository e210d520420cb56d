# On dispatcher_heartbeat, by which a second dispatcher finds out that it is one.

uint64 started_ns  # Wall time. Of two dispatchers, the one that started first carries on.
uint64 epoch
