"""A seeded search over ordinary sites, for places where the live planner loses energy or money.

`draw` makes a site from a seed, `judge` says what hindsight could deliver there, `checks` replays
it through the real controller and compares, and `shrink` cuts a failing site down.
"""
