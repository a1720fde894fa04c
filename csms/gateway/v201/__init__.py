"""The driver for OCPP 2.0.1. Taper's connectors are its EVSEs. K01.FR.39 is a requirement's id.

driver                                       all of it, put together
handlers, transactions, statuses, parties    a station's calls
profiles                                     limits
phrasebook, set_up, clearing                 commissioning
commands, local_list                         our other calls
payloads, schemas                            tokens and variables, and what is valid
raw                                          calls that an operator has written
"""
