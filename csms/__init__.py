"""Taper, an OCPP 1.6 central system. Its interface is the `csms` command, not this package."""
