"""Calls that an operator or a back end has written, each in one version of OCPP."""
