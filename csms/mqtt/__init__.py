"""The meter and other signals in, and the state out."""
