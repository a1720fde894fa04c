"""Neighbouring slots joined into blocks, so that a large site's linear programme stays small."""

import numpy as np

from optimizer.problem import Floats, Ints

MOST_CELLS = 3000  # cars × blocks
FEWEST_BLOCKS, MOST_BLOCKS = 6, 100
LENGTH_COST = 0.02  # of joining slots that are alike, against a step across a feature's range


def for_cars(features: list[Floats], max_kw: Floats) -> Ints:
    """The first slot of each block. `max_kw` is cars × slots, and 0 where a car is not there."""
    cars_at_once = max(float((max_kw > 0).sum(axis=0).mean()), 1.0)
    most = int(np.clip(MOST_CELLS / cars_at_once, FEWEST_BLOCKS, MOST_BLOCKS))
    return _starts([*features, max_kw.sum(axis=0)], most)


def _starts(features: list[Floats], most: int) -> Ints:
    """The first slot of each block. Slots that differ least in the features are joined first, and
    the present slot stays by itself."""
    slots = len(features[0])
    steps = np.full(slots - 1, LENGTH_COST)
    for values in features:
        steps += np.abs(np.diff(values)) / max(np.ptp(values), 1e-9)
    steps[:1] = np.inf
    first = np.arange(slots)
    while len(first) > max(most, 2):
        lengths = np.diff(first, append=slots)
        harm = steps[first[1:] - 1] * (lengths[:-1] + lengths[1:])
        first = np.delete(first, np.argmin(harm) + 1)
    return first


def mean(values: Floats, first: Ints, hours: Floats) -> Floats:
    """Over each block, along the last axis."""
    total = np.add.reduceat(values * hours, first, axis=-1)
    return np.asarray(total / np.add.reduceat(hours, first))
