"""What import asks of a dialect, and how it asks a live service."""
