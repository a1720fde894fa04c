"""What is kept of a session when its car has gone. The store reads and writes these."""
