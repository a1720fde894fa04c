"""The paper's problem when nothing is certain. docs/background/planner.md explains the method.

`planner.plan` says what a kWh is worth to each car, and `slot` and `slot_scip` turn that into
currents. Only `problem`, `headroom` and `slot` are light enough for a server to import.
"""
