"""Taper as a local controller (3.13.4): to a site's back end, it is each of the chargers.

It relays OCPP 1.6 payloads, and so is 1.6 by nature. `link` holds one charger's connection,
`outbox` what it has yet to forward, `memory` and `verdicts` what must be remembered of the back
end, and `commands` answers the back end's calls.
"""
