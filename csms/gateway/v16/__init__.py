"""The driver for OCPP 1.6. Numbers in brackets are sections of its specification.

driver                    all of it, put together
handlers, payloads        a charger's calls
profiles                  limits
phrasebook                commissioning
commands, local_list      our other calls
kinds                     which of our calls are alike
raw, foreign_profiles     calls that an operator or a back end has written
"""
