"""Thousands of cheap chargers, and the servers that they are pointed at."""
