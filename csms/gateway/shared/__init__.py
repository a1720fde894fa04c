"""What the drivers for OCPP 1.6 and 2.0.1 have in common. Numbers in brackets are sections of 1.6.

dialect, profiles, sending         limits
set_up, configuration, clearing    commissioning
phrasebook                         the calls that commissioning needs, which each version writes
meter_values, local_list           readings, and lists of tags
words, schemas, raw                statuses and times, and what is valid
"""
