"""What holds across the four dialects."""
