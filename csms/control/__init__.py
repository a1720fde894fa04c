"""One site's state and decisions. There is no I/O here, and time is an argument.

Times are seconds since 1970 on the server's clock. Start reading at `controller.py`. Each package
imports only those after it: `planning`, `sessions`, `chargers`, `safety`.
"""
