"""Transactions, their metering, and what each car can take."""
