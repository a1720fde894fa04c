"""How many workers a server has, and which sites each gets."""

import os

from csms.config.site import SiteFile
from csms.gateway.transport import open_files

CHARGERS_WORTH_A_WORKER = 2000  # with its solvers, one takes some 400 MB before any connects
MOST_UNASKED = 32  # workers
SPARE_FILES = 0.1  # of a process's limit: for chargers that reconnect, or are adopted


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def usual_count(configs: list[SiteFile], cores: int, most_files: int, *, tls: bool) -> int:
    """One for each core that there is work for, and as many more as the open files call for."""
    chargers = sum(len(config.chargers) for config in configs)
    count = min(max(chargers // CHARGERS_WORTH_A_WORKER, 1), cores)
    most = min(len(configs), MOST_UNASKED)
    while count < most and files_needed(configs, count, tls=tls) > most_files * (1 - SPARE_FILES):
        count += 1
    return min(count, most)


def files_needed(configs: list[SiteFile], count: int, *, tls: bool) -> int:
    """By the worker that needs the most."""
    chargers = sum(len(config.chargers) for config in configs)
    # TLS stays with the worker that began it, and most is carried on to another; see `inbox.py`.
    carried = 2 * chargers * (count - 1) // count**2 if tls else 0
    fixed = open_files.OWN + open_files.KEPT_FREE
    return fixed + carried + max(sum(map(_sockets, share)) for share in divide(configs, count))


def divide(configs: list[SiteFile], count: int) -> list[list[SiteFile]]:
    """Into shares of about the same size. None is empty."""
    shares: list[list[SiteFile]] = [[] for _ in range(min(count, len(configs)))]
    sizes = [0] * len(shares)
    for config in sorted(configs, key=_sockets, reverse=True):
        smallest = sizes.index(min(sizes))
        shares[smallest].append(config)
        sizes[smallest] += _sockets(config)
    return shares


def _sockets(config: SiteFile) -> int:
    """With a few for its lock, its broker and its meters."""
    return len(config.chargers) * (2 if config.backend else 1) + 2
