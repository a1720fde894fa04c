"""Every operation that there is, by subject."""
