"""Taper as a local controller (3.13.4): to a site's back end, it is each of the chargers.

`link` holds one charger's connection, `outbox` what it has yet to forward, `memory` what it must
remember of the back end, and `commands` answers the back end's calls.
"""
