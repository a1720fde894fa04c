"""What a meter leaves for the chargers, and whether it can be believed.

Read in this order:

    flow, cars      what the cars are proven to have drawn, and the most that they may have
    behind          the same, for all that are behind one meter
    building        what is left of a reading without them
    steps, scale    whether the meter follows them
    echoes          whether it shows too much of each raise
    trust           what comes of it if not
    meter           what the chargers may have
    judge, checks   which readings are compared, and when a step is made on purpose
    stillness       what holds while the reading does not move at all
    handover        what holds while current passes to a car at another angle
    watch, watches  all of it put together, for one meter and for a site's
"""
