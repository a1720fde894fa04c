"""The live controller over recorded sessions, in simulated time."""
