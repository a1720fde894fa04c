"""One running site: its controller joined to connections, a journal and a clock."""
