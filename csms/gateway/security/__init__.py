"""Passwords, certificates, and keeping secrets out of logs."""
