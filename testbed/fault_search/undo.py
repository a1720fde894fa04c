import contextlib

FIXES = {}


def without(f):
    return contextlib.nullcontext()
