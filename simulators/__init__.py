"""Simulated cars, chargers and fleets, and the studies that run on them."""
