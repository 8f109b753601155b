"""The Agave dialect."""
