"""Taper as a local controller (3.13.4): to a site's back end, it is each of the chargers.

It relays OCPP 1.6 payloads, and so is 1.6 by nature. What decides does no I/O:

message, machine    what waits, and what a link does next
patience            how often a message that fails is tried
order               which of one tag's bills goes first

and the rest carries it out:

relay, link, line   a site's links, one charger's, and its socket
outbox, memory      what waits, and what must be remembered of the back end
translation         a message as that back end must have it
verdicts, commands  its replies, and its calls
"""
