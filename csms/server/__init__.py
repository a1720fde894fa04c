"""The server, put together: in one process (`whole.py`), or as a front with `workers/`."""

from csms.server.settings import Settings
from csms.server.whole import running

__all__ = ["Settings", "running"]
