"""The part of a site's state that outlives the server, as plain data."""
