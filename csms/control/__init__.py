"""One site's state and decisions. There is no I/O here, and time is an argument.

Start reading at `controller.py`, which is the way in. Others may also use `events`, `actions`,
`commands`, `status`, `driver`, `records`, and the small values beside them. The rest is private.
"""
