"""The safety rule.

    On every circuit and phase, at every instant, the highest currents that the chargers might be
    allowing add up to no more than the limit. That stays true if the server dies now.

`site.SiteSafety` holds all the state, as immutable values. Evidence goes in, and permits and a
verdict come out. Read in this order:

    wiring, supply              what each circuit may carry
    account, evidence           what each connector might be allowing, and what can change that
    bookkeeping, freeing        how it changes; only `freeing.free` lowers a count
    permit, ledger, verdict     what may be sent, and what may be said
    meters/                     what a meter leaves of a circuit, and whether it can be believed
    site, stored                all of it put together, and across a restart
"""
