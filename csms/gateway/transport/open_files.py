"""Each charger takes one of the files that a process may have open."""

import resource

# For the database, solvers and modules that are yet to be loaded. Without those, the chargers that
# are connected could not be controlled either.
KEPT_FREE = 64
OWN = 40  # that are open before any charger is


def most() -> int:
    limit, _ = resource.getrlimit(resource.RLIMIT_NOFILE)
    return 2**31 if limit == resource.RLIM_INFINITY else limit


def is_one_too_many(descriptor: int) -> bool:
    """A new file has the lowest number that is free, so all below it are taken."""
    return descriptor >= most() - KEPT_FREE
