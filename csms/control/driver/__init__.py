"""The one interface between Taper and a charging protocol. A driver does no I/O.

    interface     what a driver offers, and what it may ask of the controller
    reports       what a charger's calls mean
    wire          calls, and how a driver has them made

Drivers are in `csms.gateway`. Each must pass `tests/csms/protocols/test_contract.py`.
"""
