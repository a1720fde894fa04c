"""What a meter leaves for the chargers, and whether it can be believed.

flow, cars      what the cars are proven to have drawn, and the most that they may have
building        what is left of a reading without them
steps, trust    whether the meter follows them, and what comes of it if not
meter           what the chargers may have
watch           all of it put together, for one meter
"""
