"""The database: tables, migrations, group commits, leases and queries."""
