"""The HTTP API, the dashboard and the driver's page."""
