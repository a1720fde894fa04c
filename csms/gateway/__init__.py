"""Chargers over WebSocket: the transport, who may connect, and a driver for each protocol."""
