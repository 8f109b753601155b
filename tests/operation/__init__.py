"""Running the server: commands, limits, several nodes and failures."""
