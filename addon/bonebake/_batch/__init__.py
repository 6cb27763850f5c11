"""Bakes many sources in worker processes, and skips those that have not changed. `command.py` is the way in."""
