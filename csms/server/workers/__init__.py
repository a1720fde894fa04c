"""A server on several cores. Each worker is a process with a node, and a share of the sites.

The front, which is the process that was started, serves the pages and the API and accepts
connections. Read `shares.py`, `front.py` and `worker.py` in that order.
"""
