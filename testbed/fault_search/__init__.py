"""The real gateway, controller and store against simulated chargers, under random faults.

The clock and the network are simulated too, so one seed replays a run exactly. Run it with
`python -m testbed.fault_search`; docs/background/fault-search.md says what it checks.
"""
