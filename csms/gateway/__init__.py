"""OCPP 1.6-J over WebSocket: wire messages to events, and decisions to calls."""
