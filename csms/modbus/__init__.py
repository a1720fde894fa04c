"""Meters that are read over Modbus TCP."""
