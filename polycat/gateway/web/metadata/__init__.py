"""What the pages offer to machines."""
