"""A station that speaks OCPP 2.0.1. It shares no logic with the server's driver."""
