"""OCPP 1.6 calls that an operator or a back end has written. They are 1.6 by nature."""
