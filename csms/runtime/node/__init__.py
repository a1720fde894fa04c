"""One server process: its site files, its leases, and the sites that it owns."""
