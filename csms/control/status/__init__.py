"""A site as everything outside `control` sees it. Looking changes nothing.

A status works each value out when it is asked for: from the state as it is then, but for the
instant at which the status was made.
"""
