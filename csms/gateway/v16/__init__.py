"""The driver for OCPP 1.6. Numbers in brackets are sections of its specification.

driver                             all of it, put together
handlers, payloads, meter_values   a charger's calls
dialect, profiles                  limits
set_up, configuration, clearing    commissioning
commands, local_list               our other calls
kinds                              which of our calls are alike
raw, foreign_profiles              calls that an operator or a back end has written
"""
