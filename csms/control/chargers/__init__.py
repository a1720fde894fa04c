"""One charger: commissioning it, its dialect and clock, and sending it limits."""
