"""Where chargers' calls come in, in whatever protocol: they are told, stored and answered."""
