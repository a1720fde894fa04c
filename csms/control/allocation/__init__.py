"""Who should have how much current now. This only proposes: safety decides what is sent."""
