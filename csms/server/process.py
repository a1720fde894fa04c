"""How each of the server's processes logs, and has its interpreter set."""

import gc
import logging
import sys


def prepare() -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)-7s %(message)s")
    logging.getLogger("csms").setLevel(logging.INFO)
    # A full collection walks every connection's objects, and holds up all replies meanwhile.
    gc.set_threshold(40_000, 4, 200)
    # The database's thread gives up the interpreter at each statement, and waits this long to get
    # it back from a busy event loop.
    sys.setswitchinterval(0.0005)
