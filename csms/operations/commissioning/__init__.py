"""An installer's tests, of a charger and of the meter above it."""
