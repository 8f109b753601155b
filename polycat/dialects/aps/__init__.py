"""The APS dialect."""
