"""Day-ahead prices that are fetched. `feed.py` says when, and each source's file says how."""
