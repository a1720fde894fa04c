"""How often chargers are asked to show that they are there. The transport waits by it."""

HEARTBEAT_SECONDS = 60  # often enough to keep a mobile network's address translation open
