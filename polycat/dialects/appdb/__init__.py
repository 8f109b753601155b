"""The AppDB dialect."""
