"""The `bonebake` command, and what only it offers."""
