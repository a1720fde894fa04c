"""Drives the controller with sockets, a clock, a database and solver processes."""
